"""A play's phases: in attack, in defence, and when things go wrong."""

import gymnasium
import numpy as np
import pytest
import tomli_w

from agents.attack.state import Choice
from agents.plays.playbook import load_playbook, parse_playbook
from agents.tactics.table import ROLE_NAMES
from sim.errors import InputError
from sim.referee.state import Phase
from tests.agents.stage import first_kick, play_stage, robots, waiting_at, with_ball

KEEPER = robots((4.3, 0), first_id=0)
SWITCH = {
    "roles": [
        {"name": "pivot", "tactic": "supporter", "x": 0.0, "y": -0.2},
        {"name": "winger", "tactic": "supporter", "x": 0.5, "y": -0.7},
    ],
    "phases": [{"pass_to": "pivot"}, {"pass_to": "winger"}, {"shoot": True}],
}


def switch_scenario(side=1):
    return with_ball(1.5, 2 * side, [(0.3, -0.5 * side), (2.5, -2 * side)], KEEPER)


def counts(stage):
    changes = stage.team.changes
    return changes.phases_begun, changes.phases_completed, changes.phases_given_up


def phases_until_end(stage, seconds=12):
    """Each phase of the first sequence, with where the ball was as it ended."""
    assert stage.until(lambda: stage.team.sequence.phase >= 0, 3)
    ends, begun = {}, counts(stage)[0]
    for _ in stage.ticks(seconds):
        phase = int(stage.team.sequence.phase)
        if phase < 0 or (phase == 0 and counts(stage)[0] > begun):
            break
        ends[phase] = stage.ball.pos
    return ends


@pytest.mark.parametrize("side", [1, -1])
def test_back_to_the_pivot_out_to_the_far_wing_and_a_shot_on_either_side(tmp_path, side):
    whole = 0
    for seed in range(6):
        stage = play_stage(tmp_path, switch_scenario(side), SWITCH, seed=seed)
        ends = phases_until_end(stage)
        if counts(stage)[1:] == (3, 0):
            whole += 1
            assert list(ends) == [0, 1, 2] and ends[0].real < 1.5 and ends[1].imag * side < -1
            assert stage.tally.passes_completed == 2 and stage.ball.vel.real > 3
    assert whole >= 5


def test_a_receiver_whose_role_would_be_left_out_is_still_there(tmp_path):
    play = SWITCH | {"roles": ["wall", "marker", *SWITCH["roles"]]}
    stage = play_stage(tmp_path, with_ball(1.5, 2, [(0.3, -0.5)], KEEPER), play)
    assert stage.until(lambda: stage.team.sequence.phase == 1, 6)
    assert stage.until(lambda: stage.tally.passes_completed, 1)


def test_a_lone_robot_gives_the_pass_up_and_scores_by_itself(tmp_path):
    stage = play_stage(tmp_path, with_ball(2.5, 0.5, [], robots()), SWITCH)
    assert stage.until(lambda: stage.sheet.score, 5) and counts(stage) == (1, 0, 1)


@pytest.mark.parametrize(("least", "obeyed"), [(0, True), (0.6, False)])
def test_under_its_least_chance_a_phase_is_given_up(tmp_path, least, obeyed):
    scenario = with_ball(0, 0.1, [(-2, 0.1)], robots((-1, 0.1), (-1.4, 0.4), (-1.4, -0.2)))
    phase = {"pass_to": "back", "chip": False, "min_chance": least}
    stage = play_stage(
        tmp_path, scenario, {"roles": [waiting_at(-2, 0.1, "back")], "phases": [phase]}
    )
    assert (first_kick(stage)["direction"].real < 0) == obeyed
    assert stage.until(lambda: counts(stage)[2], 0.15) != obeyed


def test_a_phase_moves_a_place_and_waits_for_it_then_starts_a_run_and_chips(tmp_path):
    runner = waiting_at(-1, -1, "nine") | {"run_x": 0.4}
    phases = [
        {"places": {"nine": [0.1, -0.6]}, "until": "in_place"},
        {"runs": "nine", "pass_to": "nine", "chip": True},
    ]
    scenario = with_ball(-1, 1, [(-1, -1)], KEEPER)
    stage = play_stage(tmp_path, scenario, {"roles": [runner], "phases": phases})
    assert stage.until(lambda: stage.team.sequence.phase == 1, 4) and stage.tally.kicks == 0
    assert abs(stage.robot(2).pos - (0.45 - 1.8j)) < 0.5
    assert first_kick(stage)["choice"] == Choice.CHIP
    assert stage.until(lambda: counts(stage)[1] == 2, 3) and stage.ball.pos.real > 1.2


def test_a_carry_ends_at_its_place(tmp_path):
    play = {"roles": ["wall"], "phases": [{"carry_to": [0.2, 0.6], "seconds": 8}, {"shoot": True}]}
    stage = play_stage(tmp_path, with_ball(-1.5, 0.7, [], KEEPER), play)
    assert abs(phases_until_end(stage)[0] - (0.9 + 1.8j)) < 0.5
    assert counts(stage)[1:] == (2, 0) and stage.fouls == 0


def test_time_ends_a_wait_as_completed_and_an_order_as_given_up(tmp_path):
    phases = [{"seconds": 0.5}, {"carry_to": [0.7, 0.8], "seconds": 0.5}]
    stage = play_stage(
        tmp_path, with_ball(-3, 1, [], KEEPER), {"roles": ["wall"], "phases": phases}
    )
    assert stage.until(lambda: stage.team.sequence.phase < 0 < counts(stage)[0], 1.3)
    assert counts(stage) == (2, 1, 1)


@pytest.mark.parametrize(
    ("when", "ball", "triggered"),
    [
        ("back_pass", {"position": (0, 0.5), "velocity": (3, 0)}, True),
        ("back_pass", {"position": (2.4, 0.5)}, False),
        (["their_ball", "wing"], {"position": (2.4, 2)}, True),
        (["their_ball", "wing"], {"position": (2.4, 0.5)}, False),
    ],
)
def test_a_defence_presses_on_its_trigger(tmp_path, when, ball, triggered):
    scenario = {"ball": ball, "ours": robots((-2.5, 0), (-3, 1)), "theirs": robots((2.8, 0.6))}
    phase = {"when": when, "roles": ["presser"], "press": 1, "seconds": 1}
    stage = play_stage(tmp_path, scenario, {"roles": ["wall"], "press": -1, "phases": [phase]})
    stage.run(0.4)
    roles = {ROLE_NAMES[stage.team.players[number].role] for number in (1, 2)}
    assert roles == {"striker", "presser" if triggered else "wall"}
    assert stage.team.play.press == (1 if triggered else -1)
    stage.run(1)
    assert stage.team.play.press == -1 and counts(stage) == (triggered, triggered, 0)


def test_the_state_shows_the_phase_metrics_count_them_and_rewind_is_exact(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(tomli_w.dumps({"plays": {"switch": SWITCH}}))
    env = gymnasium.make("SSLPlaySelection-v0", playbook=path, opponent="idle").unwrapped
    env.reset(seed=1)
    start, runs = env.snapshot(), []
    for _ in range(2):
        env.restore(start)
        runs.append([(env.step(0)[0].tobytes(), env.state().phase) for _ in range(80)])
    assert runs[0] == runs[1] and {phase for _, phase in runs[0]} == {-1, 0, 1, 2}
    while not (last := env.step(0))[2] and not last[3]:
        pass
    begun, *ended = (
        last[4]["metrics"][f"phases_{how}"] for how in ("begun", "completed", "given_up")
    )
    assert ended[0] > 5 and begun - sum(ended) in (0, 1)


@pytest.mark.parametrize(("x", "triggered"), [(-4.3, True), (-2, False)])
def test_a_defence_lines_up_for_their_corner_until_it_is_kicked(tmp_path, x, triggered):
    scenario = {
        "ball": {"position": (x, 2.8)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((-3, 2), (-1, -1)),
        "theirs": robots((0, 2), (-2, 0)),
    }
    play = {"roles": ["wall"], "phases": [{"when": "their_corner", "roles": ["marker"]}]}
    stage = play_stage(tmp_path, scenario, play, "scripted")
    stage.run(1)
    assert ROLE_NAMES[stage.team.players[2].role] == ("marker" if triggered else "wall")
    assert stage.until(lambda: stage.team.situation.phase == Phase.RUNNING, 10)
    stage.run(0.1)
    assert counts(stage) == (triggered, triggered, 0)


@pytest.mark.parametrize(
    ("phases", "message"),
    [
        ('{pass_to = "pivot"}, {pass_to = "nine"}', r"plays.a: phases.1: .*'nine'.*pivot, wall"),
        ('{when = "sunny"}', r"plays.a.phases.0.when.0: .*'sunny'.*our_ball, their_ball"),
        ("{pas_to = 'pivot'}", r"plays.a.phases.0: .*'pas_to'.*pass_to"),
        ('{pass_to = "pivot", shoot = true}', "pass_to and shoot each need a phase"),
        ('{when = "back_pass"}, {shoot = true}', r"phases.1: shoot needs the ball"),
        ('{when = ["their_corner", "their_ball"]}', "never hold together"),
        ('{when = "their_corner", seconds = 2}', "lasts until the kick"),
        ('{runs = "pivot"}', "pivot is a supporter; only a runner runs"),
        ("{places = {nine = [0, 0]}}", r"phases.0: .*'nine'.*pivot, wall"),
        ('{when = ["corner", "our_ball"]}', "never hold together"),
        ('"one_two"', r"plays.a: .*sequence 'one_two'"),
        (", ".join(["{seconds = 1}"] * 17), "at most 16"),
    ],
)
def test_a_mistake_gets_one_line_with_the_play_the_phase_and_the_choices(phases, message):
    roles = '[{name = "pivot", tactic = "supporter"}, "wall"]'
    with pytest.raises(InputError, match=message) as raised:
        parse_playbook(f"[plays.a]\nroles = {roles}\nphases = [{phases}]", "mine.toml")
    assert "\n" not in str(raised.value) and str(raised.value).startswith("mine.toml: ")


def test_what_a_file_writes_once_is_spelled_out_in_each_play():
    text = """
        every_play = { roles = ["wall", "far_post"], chip = 0 }
        sequences.Cross = [{ pass_to = "Far Post" }, { shoot = true }]
        plays.a = { phases = ["cross", { when = "wing" }] }
        plays.b = { chip = 2 }"""
    playbook = parse_playbook(text, "mine.toml")
    a, b = playbook.plays.values()
    assert (len(a.phases), a.chip, b.phases, b.chip, b.roles) == (3, 0, [], 2, a.roles)
    assert parse_playbook(playbook.to_toml(), "copy") == playbook


def test_the_built_in_plays_survive_being_stored():
    stored, built_in = parse_playbook(load_playbook().to_toml(), "copy"), load_playbook()
    assert np.asarray(stored.record).tobytes() == np.asarray(built_in.record).tobytes()


def test_a_lone_phase_and_a_spot_may_be_written_as_tables():
    play = '[plays.a]\nroles = ["wall"]\n'
    typed = parse_playbook(play + "[plays.a.phases]\ncarry_to = { y = 0.1, x = 0.5 }", "mine.toml")
    assert typed == parse_playbook(play + "phases = [{ carry_to = [0.5, 0.1] }]", "mine.toml")


@pytest.mark.parametrize(
    ("phase", "words"),
    [
        ("{ carry_to = [3, 1] }", "phases.0.carry_to.0: is from -1 to 1.*not metres"),
        ('"shoot"', "a phase is a table such as"),
        ('{ roles = ["striker"] }', "the striker is always there"),
    ],
)
def test_a_newcomer_s_slips_are_explained(phase, words):
    with pytest.raises(InputError, match=words):
        parse_playbook(f'[plays.a]\nroles = ["wall"]\nphases = [{phase}]', "mine.toml")
