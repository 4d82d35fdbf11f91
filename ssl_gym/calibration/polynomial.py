"""The polynomial D(T, V0) as a rival to the two-phase model, judged on runs that neither has seen.

D is how far a ball that is doing V0 now goes in the next T seconds. As in NEU Islanders' method,
every pair of moments in a free run is a sample. As in Triton RCSC's, terms without T are left out,
so that D(0, V0) = 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.ball import BallModel, flat_travel
from sim.record import new
from ssl_gym.calibration.estimate import Estimate, Undetermined
from ssl_gym.calibration.flat import Flat, pool_flats
from ssl_gym.calibration.tracks import Floats, Track

DEGREE = 5
POWERS = [(m, k) for m in range(1, DEGREE + 1) for k in range(DEGREE + 1 - m)]  # of T and V0
HORIZON = 3.0  # s
MIN_RUNS = 4
FOLDS = 5
MOMENTS = 30  # taken from each run, so that a long one does not outweigh the rest
SPEED_WINDOW = 7  # sightings


class Samples(NamedTuple):
    """How far the ball went between pairs of moments."""

    seconds: Floats
    speed: Floats  # m/s at the first moment
    distance: Floats  # m
    kick_speed: Floats  # m/s; infinite for a ball that was already rolling


class Comparison(NamedTuple):
    """The polynomial, and both models' misses (m) on the same held-out samples."""

    coefficients: Floats  # in the order of POWERS
    top_speed: float  # m/s up to which it was fitted
    runs: int
    seconds: Floats
    polynomial: Floats
    two_phase: Floats


def compare_models(flats: Sequence[Flat]) -> Comparison | Undetermined:
    """Cross-validate both models over whole runs, within the speeds that each fold was taught."""
    flats = [flat for flat in flats if len(flat.t) >= 2 * SPEED_WINDOW]
    if len(flats) < MIN_RUNS:
        return Undetermined(f"needs {MIN_RUNS} free runs of the ball; {len(flats)} seen")
    samples = [_samples(flat) for flat in flats]
    misses = []
    for fold in range(min(FOLDS, len(flats))):
        others = [index for index in range(len(flats)) if index % FOLDS != fold]
        taught = _joined([samples[index] for index in others])
        held = _covered(_joined(samples[fold::FOLDS]), taught)
        two_phase = _two_phase([flats[index] for index in others], held)
        if two_phase is not None and len(held.seconds):
            polynomial = _terms(held) @ _fit(taught)
            misses.append([held.seconds, polynomial - held.distance, two_phase - held.distance])
    if not misses:
        return Undetermined("the runs are too few and too unlike to predict one another")
    every = _joined(samples)
    return Comparison(_fit(every), every.speed.max(), len(flats), *np.hstack(misses))


def _samples(flat: Flat) -> Samples:
    times, velocities = Track(flat.t, flat.distance.astype(complex)).velocities(SPEED_WINDOW)
    chosen = np.unique(np.linspace(0, len(times) - 1, MOMENTS).astype(int))
    times, speeds = times[chosen], velocities.real[chosen]
    places = np.interp(times, flat.t, flat.distance)
    first, second = np.triu_indices(len(times), 1)
    soon = times[second] - times[first] <= HORIZON
    first, second = first[soon], second[soon]
    kick_speed = np.full(len(first), flat.kick_speed or np.inf)
    seconds, distance = times[second] - times[first], places[second] - places[first]
    return Samples(seconds, speeds[first], distance, kick_speed)


def _joined(samples: Sequence[Samples]) -> Samples:
    return Samples(*np.hstack(samples))


def _covered(held: Samples, taught: Samples) -> Samples:
    """The samples for which the polynomial need not extrapolate, which it cannot do."""
    inside = (held.speed <= taught.speed.max()) & (held.speed >= taught.speed.min())
    inside &= held.seconds <= taught.seconds.max()
    return Samples(*(column[inside] for column in held))


def _terms(samples: Samples) -> Floats:
    return np.column_stack([samples.seconds**m * samples.speed**k for m, k in POWERS])


def _fit(samples: Samples) -> Floats:
    return np.linalg.lstsq(_terms(samples), samples.distance)[0].astype(float)


def _two_phase(taught: Sequence[Flat], held: Samples) -> Floats | None:
    """The simulator's own predictions, or None if `taught` does not fix what they need."""
    found = {name: f.value for name, f in pool_flats(taught).items() if isinstance(f, Estimate)}
    needed = {"roll", "slide", "switch"} if np.isfinite(held.kick_speed).any() else {"roll"}
    if not needed <= found.keys():
        return None
    model = new(BallModel, roll=found["roll"], slide=found.get("slide", found["roll"]))
    cases = zip(held.speed, held.kick_speed * found.get("switch", 1.0), held.seconds, strict=True)
    return np.array([flat_travel(model, *case)[0] for case in cases])
