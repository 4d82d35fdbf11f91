"""The round trip: settings, a match played under them, its recording, and settings again."""

import pytest

from sim.clock import TICK
from ssl_gym.cli import main
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from ssl_gym.wire import frames
from tests.calibration.scenes import CARPET, CHIP, FLAT, LIMITS, save_csv, save_log

SECONDS = 150


@pytest.fixture(scope="module")
def match():
    batch = Batch(load_settings({"ball": CARPET, "robots": LIMITS}), [load_coach("scripted")] * 2)
    batch.reset([0])
    world, seen = batch.matches[0].game.world, []
    for tick in range(round(SECONDS / TICK)):
        batch.step(ticks=1)
        blue, yellow = (
            [frames.Robot(int(r.id), complex(r.pos), 0.0) for r in squad.robots[: squad.count]]
            for squad in world.squads
        )
        ball = frames.Ball(complex(world.ball.pos), z=float(world.ball.z))
        seen.append(frames.Frame(tick * TICK, ball, blue, yellow))
    return seen


@pytest.mark.parametrize("save, name", [(save_csv, "match.csv"), (save_log, "match.log")])
def test_a_match_gives_back_its_settings(tmp_path, capsys, match, save, name):
    assert main(["calibrate", str(save(tmp_path / name, match))]) == 0
    (tmp_path / "field.toml").write_text(capsys.readouterr().out)
    settings = load_settings(tmp_path / "field.toml")
    printed = (tmp_path / "field.toml").read_text()

    def value(table, key):
        return getattr(table, key)[0]

    assert {key: value(settings.ball, key) for key in FLAT} == pytest.approx(FLAT, rel=0.02)
    assert value(settings.robots, "acceleration") == pytest.approx(LIMITS["acceleration"], rel=0.1)
    # A short match need not hold a clean chip, a sprint or an emergency stop.
    for table, known in (
        (settings.ball, CHIP),
        (settings.robots, {"max_speed": LIMITS["max_speed"]}),
    ):
        for key in known:
            if f"\n{key} =" in printed:
                assert value(table, key) == pytest.approx(known[key], rel=0.1)
    assert (
        "\nbraking =" not in printed or value(settings.robots, "braking") < 1.1 * LIMITS["braking"]
    )
