"""The overshooting keeper against the plain one, on the same 2,000 shots."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sim.ball import launch
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings

SHOTS = 2000
SHOT_SPEED = 6.2  # m/s
MAX_ANGLE = 0.9  # rad off the centre line
# The keeper covers the ball during a free kick that the idle opponent never takes.
SCENARIO = """
ours = { count = 1 }
theirs = { count = 0 }
referee = { state = "free_kick", team = "theirs" }
"""


class Drill(NamedTuple):
    """A kind of shot on target."""

    division: str
    distances: tuple[float, float]  # m from the goal's centre
    inner: float  # share of the goal's width, in the middle, at which no shot is aimed


DRILLS = {
    "A, from about 4 m, inside a post (the paper's case)": Drill("A", (3.5, 4.5), 0.75),
    "A, from 2 to 5 m, anywhere": Drill("A", (2.0, 5.0), 0.0),
    "B, from about 2.75 m, inside a post": Drill("B", (2.5, 3.0), 0.75),
    "B, from 2 to 5 m, anywhere": Drill("B", (2.0, 5.0), 0.0),
}


def share_saved(drill: Drill, overshoot: bool, scenario: Path) -> float:
    """The share of shots that do not end in a goal."""
    config = {"team": {"overshoot": overshoot}, "division": drill.division, "scenario": scenario}
    batch = Batch(load_settings(config), (load_coach("scripted"), load_coach("idle")), SHOTS)
    batch.reset(np.arange(SHOTS), our_end=-1)
    rng, worlds = np.random.default_rng(0), batch.matches["game"]["world"]
    field = worlds[0].field
    batch.step(steps=1)
    starts = rng.uniform(*drill.distances, SHOTS) * np.exp(
        1j * rng.uniform(-MAX_ANGLE, MAX_ANGLE, SHOTS)
    )
    starts = starts.real + 1j * np.clip(starts.imag, 0.3 - field.half_width, field.half_width - 0.3)
    worlds["ball"]["pos"] = starts - field.half_length
    batch.matches["game"]["referee"]["watch"]["restart_pos"] = worlds["ball"]["pos"]
    batch.matches["teams"]["situation"]["ball_pos"][:, 0] = worlds["ball"]["pos"]
    batch.perform(Task.REFRESH)
    batch.step(steps=3)
    across = rng.uniform(drill.inner, 1, SHOTS) * rng.choice([-1, 1], SHOTS)
    aims = 1j * across * (field.goal_half_width - 0.05) - starts
    for world, aim in zip(worlds, aims, strict=True):
        launch(world.ball, world.ball_model, SHOT_SPEED * aim / abs(aim), 0.0)
    batch.step(steps=99, ticks=120)
    return float(np.mean(batch.reports["score"][:, 1] == 0))


def main() -> None:
    """Print the table."""
    print("| Shots | Plain keeper saves | Overshooting keeper saves |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "shot.toml")
        scenario.write_text(SCENARIO)
        for name, drill in DRILLS.items():
            plain, overshooting = (share_saved(drill, on, scenario) for on in (False, True))
            print(f"| {name} | {plain:.1%} | {overshooting:.1%} |")


if __name__ == "__main__":
    main()
