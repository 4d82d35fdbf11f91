"""The operator's window, driven by key and mouse events through SDL's queue."""

import pickle
from pathlib import Path

import pygame
import pytest

from sim.view import YELLOW
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.live.operating.actions import Operator
from ssl_gym.live.operating.dashboard import dashboard_of
from ssl_gym.recording.cached import CachedRecording
from ssl_gym.recording.files import excerpt, read_recording
from ssl_gym.viewer import operator_window
from ssl_gym.viewer.controller import Controller
from ssl_gym.viewer.monitor import Monitor
from ssl_gym.viewer.picture import rgb_of
from tests.live.client.test_python_coach import run_until
from tests.live.field import Field
from tests.viewer.test_viewer import post_key, unseen_display  # noqa: F401 (a fixture)


@pytest.fixture
def field():
    with Field(blue="idle", refereed=False) as made:
        made.client = made.join(YELLOW, reserves=[load_coach("champion")])
        made.run(70)
        yield made


@pytest.fixture
def window(field, monkeypatch):
    monkeypatch.setattr(operator_window, "STALE", 1e9)
    made = field.keep(operator_window.OperatorWindow(Operator(field.client).do))
    show(made, field)
    return made


def show(window, field):
    window.frame(None)
    window.frame(pickle.loads(pickle.dumps(dashboard_of(field.client, "status \0", "notice"))))
    return rgb_of(window.window.get_surface())


def click(window, field, action):
    (area,) = (area for area, press in window.panels.buttons if press.args == (action,))
    pygame.event.post(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=area.center, button=1))
    show(window, field)


def test_each_control_reaches_the_team_and_shows(window, field):
    client, ai = field.client, field.client.ai
    for action, took_effect in {
        "halt": lambda: client.halted,
        "resume": lambda: not client.halted,
        "coach champion": lambda: ai.coach.name == "champion",
        "play clear": lambda: ai.forced == 11,
        "auto": lambda: ai.forced is None,
        "bench 2": lambda: ai.benched == [2],
        "unbench 2": lambda: not ai.benched,
        "broken 4 dribbler": lambda: ai.team.hardware.by_id[4].grip == 0,
        "mended 4 dribbler": lambda: ai.team.hardware.by_id[4].grip > 0,
    }.items():
        before = show(window, field)
        click(window, field, action)
        assert took_effect() and (show(window, field) != before).any(), action


def test_after_a_hang_a_halt_is_believed_and_a_resume_is_not(window, field, monkeypatch):
    monkeypatch.setattr(operator_window, "STALE", 0.0)
    for key in (pygame.K_SPACE, pygame.K_RETURN):
        post_key(key)
        show(window, field)
        assert field.client.halted


@pytest.mark.parametrize("key", [pygame.K_1, pygame.K_2])
def test_the_teams_plans_are_drawn_on_its_own_side(key, window, field):
    click(window, field, "play deep_block")  # which sends no one forward
    field.run(40)
    window.overlays.clear()
    before = show(window, field)
    post_key(key)
    changed = (show(window, field) != before).any(axis=(0, 2))[: window.panels.field.width]
    left, right = changed[: len(changed) // 3], changed[-len(changed) // 3 :]
    assert right.any() and not left.any()


def test_the_viewer_shows_the_actions_in_a_stored_recording():
    path = Path(__file__).parents[1] / "samples" / "operator_v1.log.gz"
    source = CachedRecording(excerpt(read_recording(path), start=0.2), path)
    source.reach(10**6)
    viewed, notices = Controller(source, load_settings(), (load_coach("scripted"),) * 2), []
    for frame in (0, 25, 55):
        viewed.playback.seek(frame)
        notices.append(viewed.notice)
    assert notices == ["", "Operator: play clear", "Operator: play clear, halt"]


def test_the_match_goes_on_when_the_window_has_gone(field, caplog):
    monitor = field.keep(Monitor())
    monitor._process.kill()
    monitor.show("", 0.0, field.client)
    assert run_until(field, lambda: not monitor.actions() and "window is closed" in caplog.text)
    assert not monitor.is_due(1e9) and not field.client.stopped
