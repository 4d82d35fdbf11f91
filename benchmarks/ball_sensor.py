"""The dribbler as ball sensor: its delay and false alarms. Prints tables for docs/results.md.

python -m benchmarks.ball_sensor [--matches N]
"""

import argparse
from typing import NamedTuple

import numpy as np

from agents.belief.ball_sensor import detect
from agents.belief.state import Detector
from agents.motion.control import DRIBBLER_RPM
from benchmarks.planners import mean, play, points_share, print_table, side_metrics
from sim.clock import TICK, ticks
from sim.config.presets import PRESETS
from sim.dribbler_motor import Motor, run_motor
from sim.record import new
from sim.rng import Rng

OFF, FREE, HELD = ticks(0.2), ticks(1.0), ticks(1.0)  # a trial: off, free, held, free again


class Quality(NamedTuple):
    """What the trials showed."""

    gain_delays: list[float]  # s, one for each ball that was noticed
    loss_delays: list[float]  # s
    false_alarms: float  # a minute of turning without a ball
    dropouts: float  # a minute of holding one


def measure(noise: float, trials: int) -> Quality:
    """Run the simulated motor and the detector through trials of one catch each."""
    motor, detector, rng = new(Motor), new(Detector), new(Rng, state=1)
    commands = [0.0] * OFF + [DRIBBLER_RPM] * (2 * FREE + HELD)
    truths = [False] * (OFF + FREE) + [True] * HELD + [False] * FREE
    gains, losses, alarms, dropouts = [], [], 0, 0
    for _ in range(trials):
        said = [
            detect(detector, run_motor(motor, command, held, noise, rng), command, 0)
            for command, held in zip(commands, truths, strict=True)
        ]
        before, during, after = np.split(np.array(said, int), [OFF + FREE, OFF + FREE + HELD])
        if during.any():
            gains.append(during.argmax() * TICK)
            losses.append((after.argmin() if not after.all() else FREE) * TICK)
        alarms += (np.diff(before) > 0).sum() + (np.diff(after) > 0).sum()
        dropouts += (np.diff(during) < 0).sum()
    minutes = trials * TICK / 60
    return Quality(gains, losses, alarms / (2 * FREE * minutes), dropouts / (HELD * minutes))


def _delay(seconds: list[float]) -> str:
    return f"{np.mean(seconds) * 1e3:.0f} ({np.percentile(seconds, 95) * 1e3:.0f})"


def main() -> None:
    """Measure the detector alone, then in matches against a team with infrared sensors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matches", type=int, default=40, help="0 for none")
    matches, trials, rows = parser.parse_args().matches, 200, []
    for name in ("none", "typical", "harsh"):
        quality = measure(PRESETS["realism"][name]["dribbler_noise"], trials)
        delays = _delay(quality.gain_delays), _delay(quality.loss_delays)
        rates = f"{quality.false_alarms:.1f}", f"{quality.dropouts:.1f}"
        rows.append([name, *delays, f"{trials - len(quality.gain_delays)} of {trials}", *rates])
    header = ["Realism", "Gain, ms", "Loss, ms", "Missed"]
    print_table([*header, "False alarms a minute", "Dropouts a minute"], rows)
    if matches > 0:
        batch, _ = play({"ball_sensor": "dribbler"}, {}, matches)
        sides = {"dribbler": side_metrics(batch, 0), "infrared": side_metrics(batch, 1)}
        keys = "goals", "passes_completed", "fouls"
        print_table(
            ["Sensor", "Share of points", "Goals", "Completed passes", "Fouls"],
            ([n, points_share(r), *(mean(r, key) for key in keys)] for n, r in sides.items()),
        )


if __name__ == "__main__":
    main()
