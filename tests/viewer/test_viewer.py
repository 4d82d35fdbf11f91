"""The viewer, driven by key and mouse events through SDL's queue."""

import time

import numpy as np
import pygame
import pytest

from agents.attack.support import Search, rate_places
from sim.lanes import lanes
from sim.record import new
from sim.referee.state import own_end
from ssl_gym import PlaySelectionEnv
from ssl_gym.cli import main
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from ssl_gym.recording.cached import CachedRecording
from ssl_gym.recording.events import Event
from ssl_gym.recording.files import read_recording, write_recording
from ssl_gym.recording.timeline import Timeline
from ssl_gym.viewer import app, controller
from ssl_gym.viewer.maps import LEAST_WORTH, MOST_WORTH, map_of
from ssl_gym.viewer.picture import rgb_of
from ssl_gym.viewer.reloading import WatchedPlaybook
from ssl_gym.viewer.window import asks_to_close, key_of
from tests.env.support import linear_coach, play, short

TOLD_FROM_TRACKS = Event.SHOT, Event.TURNOVER


@pytest.fixture(autouse=True)
def unseen_display(monkeypatch, tmp_path):
    """SDL is never shut down here: a window that outlived it would be freed twice."""
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.chdir(tmp_path)
    pygame.display.init()
    pygame.event.clear()


def simulation(ours="play:shoot_on_sight", theirs="scripted", scenario="open_play", half=30):
    settings = load_settings(short(half), scenario=scenario)
    coaches = load_coach(ours), load_coach(theirs)
    batch = Batch(settings, coaches)
    batch.reset(1)
    timeline = Timeline(batch, batch.save())
    timeline.reach(10**6)
    return controller.Controller(timeline, settings, coaches)


def as_replay(simulated, path):
    source = simulated.playback.source
    write_recording(path, ((source.header, rows) for rows in source.chunks(0, len(source))))
    cached = CachedRecording(read_recording(path), path)
    cached.reach(10**6)
    return controller.Controller(cached, simulated.settings, simulated.coaches)


def opened(on_desk):
    viewer = app.Viewer(on_desk, "test")
    viewer.frame(0.0)
    return viewer


@pytest.fixture(params=["simulation", "replay"])
def viewer(request, tmp_path):
    simulated = simulation(theirs="possession", scenario="match", half=5)
    viewer = opened(
        as_replay(simulated, tmp_path / "m.npz") if request.param == "replay" else simulated
    )
    viewer.controller.playback.seek(len(viewer.controller.playback.source) - 200)
    viewer.frame(0.0)
    yield viewer
    viewer.close()


def post_key(key, shift=False, text=""):
    for kind in (pygame.KEYDOWN, pygame.KEYUP):
        mod = pygame.KMOD_LSHIFT if shift else 0
        pygame.event.post(pygame.Event(kind, key=key, mod=mod, unicode=text))


def press(viewer, key, shift=False, text=""):
    post_key(key, shift, text)
    viewer.frame(0.0)


def drag(viewer, start, end=None):
    pygame.event.post(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=start, button=1))
    if end:
        pygame.event.post(pygame.Event(pygame.MOUSEMOTION, pos=end))
        viewer.frame(0.0)
    pygame.event.post(pygame.Event(pygame.MOUSEBUTTONUP, pos=end or start, button=1))
    viewer.frame(0.0)


def field(viewer):
    return rgb_of(viewer.window.get_surface().subsurface(viewer.panels.field))


def wait_for(viewer, condition):
    deadline = time.monotonic() + 600  # a first run compiles
    while not condition():
        assert time.monotonic() < deadline
        viewer.frame(0.0)
        time.sleep(0.05)
    viewer.frame(0.0)


def moved_in(viewer, seconds):
    before = viewer.controller.playback.index
    viewer.frame(seconds)
    return viewer.controller.playback.index - before


def test_pause_speed_and_reverse(viewer):
    assert moved_in(viewer, 0.5) == 30
    press(viewer, pygame.K_SPACE)
    assert moved_in(viewer, 0.5) == 0
    press(viewer, pygame.K_r)
    press(viewer, pygame.K_UP)
    assert moved_in(viewer, 0.5) == -60
    for _ in range(9):
        press(viewer, pygame.K_DOWN)
    assert moved_in(viewer, 1.0) == -6
    for _ in range(12):
        post_key(pygame.K_UP)
    assert moved_in(viewer, 0.001) <= -40


def test_a_step_back_shows_the_same_picture_again(viewer):
    playback, before = viewer.controller.playback, field(viewer)
    start = playback.index
    press(viewer, pygame.K_RIGHT)
    assert (playback.index, playback.paused) == (start + 1, True)
    press(viewer, pygame.K_LEFT)
    assert np.array_equal(field(viewer), before)
    press(viewer, pygame.K_RIGHT, shift=True)
    decision = playback.index
    assert decision > start
    assert viewer.controller.match is None or viewer.controller.match.step_ticks_left == 0
    press(viewer, pygame.K_RIGHT, shift=True)
    press(viewer, pygame.K_LEFT, shift=True)
    assert playback.index == decision


def test_scrubbing_stays_within_the_match(viewer):
    playback, track = viewer.controller.playback, viewer.panels.track
    last = len(playback.source) - 1
    drag(viewer, track.center)
    assert playback.index == pytest.approx(last / 2, abs=2)
    drag(viewer, track.center, (10_000, 0))
    assert playback.index == last
    press(viewer, pygame.K_HOME)
    press(viewer, pygame.K_LEFT)
    assert playback.index == 0


def test_marks_are_the_same_in_a_replay_and_keys_jump_to_them(tmp_path):
    simulated = simulation("scripted", "idle", "match")
    replayed = as_replay(simulated, tmp_path / "m.npz")
    exact = [
        {mark[:4] for mark in one.playback.source.marks if mark.event not in TOLD_FROM_TRACKS}
        for one in (replayed, simulated)
    ]
    assert exact[0] == exact[1]
    assert {mark.event for mark in simulated.playback.source.marks} >= {Event.GOAL, Event.PLAY}
    viewer, playback = opened(simulated), simulated.playback
    press(viewer, pygame.K_g)
    goal = playback.index
    assert playback.scene().team(0).score + playback.scene().team(1).score == 1
    press(viewer, pygame.K_LEFT)
    assert playback.scene().team(0).score + playback.scene().team(1).score == 0
    press(viewer, pygame.K_END)
    for _ in range(12):
        press(viewer, pygame.K_g, shift=True)
    assert playback.index == goal


@pytest.mark.parametrize("key", [pygame.K_1, pygame.K_2, pygame.K_3, pygame.K_4, pygame.K_5])
def test_an_overlay_draws_and_goes_away_and_changes_no_state(viewer, key):
    source = viewer.controller.playback.source
    rows = source.rows(0, len(source))
    to_go = np.nansum(abs(rows["targets"] - rows["robots"][..., :2]), axis=(1, 2, 3))
    viewer.controller.playback.seek(int((np.hypot(*rows["ball"][:, 3:5].T) * to_go).argmax()))
    viewer.frame(0.0)
    before = field(viewer)
    press(viewer, key)
    wait_for(viewer, lambda: key < pygame.K_4 or viewer.controller.heat_map() is not None)
    assert not np.array_equal(field(viewer), before)
    press(viewer, key)
    assert np.array_equal(field(viewer), before)
    assert source.rows(0, len(source)).tobytes() == rows.tobytes()


def test_the_keepers_destination_shows_during_a_shot():
    viewer = opened(simulation(scenario="match"))
    playback = viewer.controller.playback
    chunks = playback.source.chunks(0, len(playback.source))
    times = next(t for r in chunks if len(t := r["t"][~np.isnan(r["virtual"]).all((1, 2))]))
    playback.seek(round(times[0] * 60))
    viewer.frame(0.0)
    before = field(viewer)
    press(viewer, pygame.K_6)
    assert not np.array_equal(field(viewer), before)


@pytest.mark.parametrize("colour", [0, 1])
def test_the_gap_map_lies_the_right_way_round_for_each_team(colour):
    match = simulation().timeline.match_at(50)
    grid, turn = map_of(match, colour, passes=False), -own_end(match.game.referee, colour)
    search = new(Search)
    for column, row in ((20, 10), (50, 35)):
        point = complex((column + 0.5) / 8 - 4.5, (row + 0.5) / 8 - 3)
        lanes(search.options).target = point * turn
        rate_places(match.teams[colour], search.outlook, lanes(search.options))
        shade = (search.options["worth"][0] - LEAST_WORTH) / (MOST_WORTH - LEAST_WORTH)
        assert grid[column, row] == pytest.approx(np.clip(shade, 0, 1), abs=1e-3)


def test_a_policys_likeliest_play_is_the_one_it_calls():
    viewer = opened(simulation(linear_coach()))
    press(viewer, pygame.K_RIGHT, shift=True)
    chances = viewer.controller.probabilities()
    press(viewer, pygame.K_RIGHT)
    assert viewer.controller.playback.scene().plays[0] == viewer.controller.plays[chances.argmax()]
    press(viewer, pygame.K_TAB)
    assert viewer.controller.probabilities() is None


def test_a_click_forces_a_play_and_backspace_undoes_it(viewer):
    original = viewer.controller.playback
    index, last = original.index, len(viewer.controller.plays) - 1
    drag(viewer, viewer.panels.buttons[1 + last][0].center)
    branch = viewer.controller.playback
    branch.source.reach(branch.index + 100)
    viewer.frame(1.5)
    assert branch.scene().plays[0] == viewer.controller.plays[last]
    press(viewer, pygame.K_a)
    viewer.controller.playback.source.reach(branch.index + 1000)
    press(viewer, pygame.K_END)
    assert viewer.controller.playback.scene().plays[0] == "shoot_on_sight"
    press(viewer, pygame.K_BACKSPACE)
    press(viewer, pygame.K_BACKSPACE)
    assert (viewer.controller.playback, original.index) == (original, index)


def test_dragging_moves_the_ball_or_a_robot_and_play_goes_on(viewer):
    pitch = viewer.painter.pitch
    drag(
        viewer, pitch.pixel(viewer.controller.playback.scene().frame.ball.pos), pitch.pixel(2 + 2j)
    )
    assert viewer.controller.playback.scene().frame.ball.pos == pytest.approx(2 + 2j)
    drag(
        viewer,
        pitch.pixel(viewer.controller.playback.scene().frame.yellow[0].pos),
        pitch.pixel(99j),
    )
    playback = viewer.controller.playback
    dropped = playback.scene().frame.yellow[0].pos
    assert dropped == pytest.approx(3.21j)
    playback.source.reach(playback.index + 100)
    press(viewer, pygame.K_SPACE)
    viewer.frame(1.5)
    assert abs(playback.scene().frame.yellow[0].pos - dropped) > 0.3


def test_a_branch_keeps_its_past_and_rewinds_exactly():
    timeline = simulation(scenario="match").timeline
    branch = timeline.branch(700, 3)
    branch.reach(1300)
    later = branch.state_at(1200)
    assert branch.state_at(699) == timeline.state_at(699)
    assert branch.state_at(1200) == later != timeline.state_at(1200)


def test_what_if_answers_while_frames_go_on(viewer, monkeypatch):
    monkeypatch.setattr(controller, "ROLLOUTS", 2)
    press(viewer, pygame.K_w)
    wait_for(viewer, lambda: not viewer.controller.what_if.running)
    done, outcomes = viewer.controller.what_if.answer
    assert (done, tuple(outcomes)) == (2, viewer.controller.plays)


def test_s_saves_a_scenario_that_an_env_accepts(viewer):
    playback = viewer.controller.playback
    while playback.index and abs(playback.scene().frame.ball.pos) > 3:  # or it may be moved in
        playback.seek(playback.index - 10)
    press(viewer, pygame.K_s)
    env = PlaySelectionEnv(scenario="scenario-1.toml")
    env.reset(seed=0)
    ball = env.batch.matches[0].game.world.ball.pos
    assert abs(ball) == pytest.approx(
        abs(viewer.controller.playback.scene().frame.ball.pos), abs=1e-3
    )


def test_help_resizing_and_quitting(viewer):
    before = field(viewer)
    press(viewer, pygame.K_SLASH, shift=True, text="?")
    assert not np.array_equal(field(viewer), before)
    press(viewer, pygame.K_ESCAPE)
    assert np.array_equal(field(viewer), before)
    for size in ((640, 440), (1900, 500)):
        viewer.window.size = size
        viewer.frame(0.0)
        assert pygame.Rect((0, 0), size).contains(viewer.painter.pitch.rect)
    press(viewer, pygame.K_q)
    assert not viewer.open


def test_closing_the_window_keeps_what_was_watched(monkeypatch, tmp_path):
    frame = app.Viewer.frame

    def hurried(self, _):
        self.controller.playback.source.reach(100)
        frame(self, 0.5)
        if self.controller.playback.index >= 60:
            pygame.event.post(pygame.Event(pygame.QUIT))

    monkeypatch.setattr(app.Viewer, "frame", hurried)
    assert main(["watch", "--record", "seen.npz"]) == 0
    assert sum(len(rows) for _, rows in read_recording(tmp_path / "seen.npz")) == 91


def test_with_no_display_watch_names_headless(monkeypatch, capsys):
    monkeypatch.setenv("SDL_VIDEODRIVER", "absent")
    assert main(["watch"]) == 2
    assert "--headless" in capsys.readouterr().err


def test_human_mode_follows_the_env_without_changing_it():
    env = PlaySelectionEnv(render_mode="human", scenario="open_play")
    twin = PlaySelectionEnv(scenario="open_play")
    env.reset(seed=1), twin.reset(seed=1)
    for _ in range(9):
        post_key(pygame.K_UP)
    assert play(env, [2, 3, 4]) == play(twin, [2, 3, 4])
    playback = env._screen.viewer.controller.playback
    assert playback.index >= 90
    assert playback.source.state_at(playback.index) == env.batch.save()
    env.rewind(2), twin.rewind(2)
    post_key(pygame.K_q)
    assert play(env, [0, 1]) == play(twin, [0, 1])
    env.close()


@pytest.mark.parametrize(
    ("place", "gives", "means"),
    [
        (pygame.KSCAN_S, "\N{CYRILLIC SMALL LETTER YERU}", "s"),
        (pygame.KSCAN_Q, "\N{CYRILLIC SMALL LETTER SHORT I}", "q"),
        (pygame.KSCAN_P, "\N{GREEK SMALL LETTER PI}", "p"),
        (pygame.KSCAN_W, "'", "w"),  # Hebrew
        (pygame.KSCAN_2, "é", "2"),  # French
        (pygame.KSCAN_Q, "a", "a"),  # French
        (pygame.KSCAN_Q, "'", "'"),  # Dvorak
    ],
)
def test_a_key_goes_by_its_letter_if_that_is_latin_and_else_by_its_place(place, gives, means):
    event = pygame.Event(pygame.KEYDOWN, key=ord(gives), scancode=place)
    assert (key_of(event), asks_to_close(event)) == (ord(means), means == "q")


@pytest.mark.parametrize("key, event", [(pygame.K_h, Event.SHOT), (pygame.K_t, Event.TURNOVER)])
def test_keys_jump_to_shots_and_turnovers(key, event):
    theirs = "scripted" if event is Event.TURNOVER else "idle"
    viewer = opened(simulation(theirs=theirs, scenario="match", half=60))
    playback = viewer.controller.playback
    first = next(mark for mark in playback.source.marks if mark.event is event and mark.frame)
    press(viewer, key)
    assert playback.index == first.frame and first.outcome in viewer.controller.notice
    viewer.close()


def test_a_saved_playbook_plays_on_from_the_frame_and_a_bad_one_changes_nothing(tmp_path):
    def load():
        return load_coach("play:mine", path), load_coach("scripted")

    (path := tmp_path / "plays.toml").write_text('[plays.mine]\nroles = ["wall"]')
    batch = Batch(load_settings(scenario="open_play"), load())
    batch.reset(1)
    desk = controller.Controller(Timeline(batch, batch.save()), batch.settings, batch.coaches)
    desk.playbook, viewer = WatchedPlaybook(path, load), opened(desk)
    desk.playback.source.reach(200)
    desk.playback.seek(100)
    before = desk.playback.scene()
    path.write_text('[plays.mine]\nroles = ["blokcer"]')
    viewer.frame(0.0)
    assert len(desk.stack) == 1 and "plays.toml" in desk.notice and "blocker" in desk.notice
    path.write_text('[plays.first]\nroles = ["wall"]\n[plays.mine]\nroles = ["blocker"]')
    viewer.frame(0.0)
    assert desk.playback.scene()[:4] == before[:4] and desk.plays == ("first", "mine")
    desk.playback.source.reach(100)
    desk.playback.seek(90)
    roles = [
        {plan.role for plan in scene.plans if plan.colour == 0}
        for scene in (before, desk.playback.scene())
    ]
    assert "wall" in roles[0] - roles[1] and "blocker" in roles[1] - roles[0]
    press(viewer, pygame.K_BACKSPACE)
    assert desk.plays == ("mine",)
    viewer.close()
