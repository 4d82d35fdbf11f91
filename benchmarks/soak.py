"""Play many whole matches of every style, and check that nothing impossible ever happens.

    python -m benchmarks.soak [--matches 2000] [--seed 0] [--half-seconds 300]

Every match is inspected after each `--every` ticks. NUMBA_BOUNDSCHECK=1 also checks every index.
"""

import argparse
import itertools
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.scaling import resident_megabytes
from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.robot import MAX_ROBOTS, ROBOT_RADIUS
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import UNLIMITED, Batch
from ssl_gym.engine.settings import load_settings

BATCH = 10  # matches under one set of settings
MAX_OVERLAP = 0.01  # m; robots that are pressed together with the ball between them give a little
MAX_STOPPAGE_RATIO = 12  # simulated seconds per second of play, beyond which a match has hung
SHOOTOUT_SECONDS = 2000  # more than the longest shoot-out
MAX_GROWTH = 20.0  # MB after the first batch
VARIANTS: list[dict[str, Any]] = [
    {},
    {"world": "varied"},
    {"robots": {"count": 3}, "opponent_robots": {"count": 5, "profile": "twente"}},
    {"rules": {"overtime": True, "shootout": True}},
    {"world": "grsim", "robots": {"count": 1}, "field": {"length": 4.3, "width": 3.1}},
    {"ball": "varied", "robots": {"count": 16, "profile": "varied"}, "opponent_robots": "u-bot"},
    {"world": "erforce", "robots": "tigers", "rules": {"robots_place_ball": False}},
]


def every_setting(half_seconds: float) -> Iterator[dict[str, Any]]:
    """The lengths 2, 3 and 7 share no factor, so 42 batches meet every combination."""
    lengths = {"half_seconds": half_seconds, "overtime_half_seconds": max(half_seconds / 2, 1)}
    for division, realism, variant in zip(
        itertools.cycle("BA"),
        itertools.cycle(["typical", "harsh", "none"]),
        itertools.cycle(VARIANTS),
    ):
        rules = lengths | variant.get("rules", {})
        yield {**variant, "division": division, "realism": realism, "rules": rules}


def not_finite(records: np.ndarray, name: str) -> Iterator[str]:
    """The names of the fields, at any depth, that hold a NaN or an infinity."""
    if records.dtype.names:
        for field in records.dtype.names:
            yield from not_finite(records[field], f"{name}.{field}")
    elif records.dtype.kind in "fc" and not np.isfinite(records).all():
        yield name


def misplaced(worlds: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each impossible position, with the matches that show it. A NaN fails every test."""
    field, ball, squads = worlds["field"][0], worlds["ball"], worlds["squads"]

    def inside(pos: np.ndarray, radius: float) -> np.ndarray:
        slack = 1e-6 - radius
        return (abs(pos.real) <= field.wall_x + slack) & (abs(pos.imag) <= field.wall_y + slack)

    present = (np.arange(MAX_ROBOTS) < squads["count"][..., None]).reshape(len(worlds), -1)
    pos = squads["robots"]["pos"].reshape(len(worlds), -1)
    pairs = np.triu(present[:, :, None] & present[:, None, :], 1)
    too_near = abs(pos[:, :, None] - pos[:, None, :]) < 2 * ROBOT_RADIUS - MAX_OVERLAP
    yield "the ball is beyond the walls", ~(inside(ball["pos"], BALL_RADIUS) & (ball["z"] >= 0))
    yield "a robot is beyond the walls", (present & ~inside(pos, ROBOT_RADIUS)).any(axis=1)
    yield "robots overlap", (pairs & too_near).any(axis=(1, 2))


def soak(config: dict[str, Any], seeds: np.ndarray, every: int) -> tuple[set[str], float]:
    """Play one batch out. Returns its faults and the seconds simulated."""
    settings = load_settings(config)
    ours = "mixed" if seeds[0] // len(seeds) % 5 else "random"  # `mixed` draws a style each match
    batch = Batch(settings, [load_coach(ours), load_coach("mixed")], len(seeds))
    batch.reset(seeds, colour=seeds % 2)
    playing = 2 * (settings.rules.half_seconds + settings.rules.overtime_half_seconds)
    longest = MAX_STOPPAGE_RATIO * playing + SHOOTOUT_SECONDS
    worlds, faults = batch.matches["game"]["world"], set()
    for look in range(int(longest / (every * TICK))):
        batch.step(steps=UNLIMITED, ticks=every)
        for fault, where in misplaced(worlds):
            faults |= {f"seed {seed}: {fault}" for seed in seeds[where]}
        if not np.isfinite(batch.observations[0]).all():
            faults.add("an observation is not finite")
        if look % 50 == 0 or batch.done.all():
            faults |= {f"{name} is not finite" for name in not_finite(batch.matches, "match")}
        if batch.done.all():
            break
    faults |= {f"seed {seed}: the match did not end" for seed in seeds[~batch.done]}
    return faults, float(batch.reports["sim_time"].sum())


def main() -> int:
    """Run the soak. The exit status is 1 if it found a fault."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--matches", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="the first match's")
    parser.add_argument("--half-seconds", type=float, default=300)
    parser.add_argument("--batch", type=int, default=BATCH, help="matches per set of settings")
    parser.add_argument("--every", type=int, default=29, help="ticks between inspections")
    args = parser.parse_args()
    if min(args.matches, args.batch, args.every, args.seed + 1) < 1:
        parser.error("the counts must be positive, and the seed not negative")
    seeds = args.seed + np.arange(args.matches)
    fault_count, simulated, memory = 0, 0.0, []
    starts = range(0, args.matches, args.batch)
    for start, config in zip(starts, every_setting(args.half_seconds), strict=False):
        faults, seconds = soak(config, seeds[start : start + args.batch], args.every)
        fault_count, simulated = fault_count + len(faults), simulated + seconds
        memory.append(resident_megabytes())
        for fault in sorted(faults):
            print(f"FAULT {fault}, with {config}", flush=True)
    print(f"{args.matches} matches, {simulated:.0f} simulated s, {time.process_time():.0f} CPU s")
    if known := [megabytes for megabytes in memory if megabytes is not None]:
        print(f"memory: {known[0]:.0f} MB after the first batch, {known[-1]:.0f} after the last")
        fault_count += known[-1] - known[0] > MAX_GROWTH
    print(f"{fault_count} faults")
    return int(fault_count > 0)


if __name__ == "__main__":
    sys.exit(main())
