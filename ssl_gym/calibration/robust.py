"""Pooling many events of a match, of which some were misread: medians, slopes and thresholds."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp, ndtr

from ssl_gym.calibration.estimate import MAD_TO_SIGMA, Estimate, Measured
from ssl_gym.calibration.tracks import Floats

MIN_CASES = 5
OUTLIER = 3.0  # standard deviations
MEDIAN_ERROR = 1.25  # times that of a mean
MISREAD = 0.04  # share of the events beyond a threshold that seem to succeed
SUCCESS_RATES = np.linspace(0.5, 0.98, 7)  # that are tried within it
MIN_EVIDENCE = 3.0  # log of the odds for a threshold against none
GRID = 200  # thresholds that are tried
_REWEIGHTINGS = 30
_IGNORANCE = 1e-6  # gives a cause that never varies a huge error


def median(values: Sequence[float], floor: float) -> Estimate | None:
    """The median of enough `values`. `floor` is the error that no number of them removes."""
    if len(values) < MIN_CASES:
        return None
    middle = float(np.median(values))
    spread = MAD_TO_SIGMA * np.median(np.abs(np.subtract(values, middle)))
    error = np.hypot(MEDIAN_ERROR * spread / np.sqrt(len(values)), floor)
    return Estimate(middle, float(error), len(values))


def slope(
    causes: Sequence[Sequence[float]], effects: Sequence[Measured], floor: float
) -> Estimate | None:
    """The factor of the first of each event's `causes`, whose weighted sum is its effect.

    Outliers are dropped, and the error grows with the scatter of the `effects`. `floor` is the
    error that no number of events removes. None if too few are left.
    """
    if len(effects) < MIN_CASES:
        return None
    values, errors = np.array(effects).T
    terms, values = np.array(causes) / errors[:, None], values / errors
    misses = np.abs(terms @ _least_absolute(terms, values) - values)
    kept = misses < OUTLIER * max(MAD_TO_SIGMA * np.median(misses), 1.0)
    terms, values = terms[kept], values[kept]
    if len(values) < MIN_CASES:
        return None
    covariance = np.linalg.inv(terms.T @ terms + _IGNORANCE * np.eye(terms.shape[1]))
    factors, spare = covariance @ terms.T @ values, len(values) - terms.shape[1]
    scatter = max(np.sqrt(np.sum((terms @ factors - values) ** 2) / spare), 1.0)
    error = np.hypot(scatter * np.sqrt(covariance[0, 0]), floor)
    return Estimate(float(factors[0]), float(error), len(values))


def _least_absolute(terms: Floats, values: Floats) -> Floats:
    weights = np.ones_like(values)
    for _ in range(_REWEIGHTINGS):
        factors = np.linalg.lstsq(terms * weights[:, None], values * weights)[0]
        weights = np.maximum(np.abs(terms @ factors - values), 0.1) ** -0.5
    return np.asarray(factors, float)


def threshold(
    successes: Sequence[Measured], failures: Sequence[Measured], floor: float
) -> Estimate | None:
    """The value below which events mostly succeed and above which they fail.

    Each of the `successes` and `failures` is an event's value. `floor` is the error that no number
    of them removes. None if they show no such step.
    """
    if len(successes) < MIN_CASES or len(failures) < 2:
        return None
    values, errors = np.array([*successes, *failures]).T
    succeeded = np.arange(len(values)) < len(successes)
    grid = np.linspace(values.min(), values.max(), GRID)
    within = ndtr((grid[:, None] - values) / errors)
    chance = MISREAD + (SUCCESS_RATES[:, None, None] - MISREAD) * within
    fits = logsumexp(np.log(np.where(succeeded, chance, 1 - chance)).sum(axis=2), axis=0)
    rate = succeeded.mean()
    stepless = np.log(np.where(succeeded, rate, 1 - rate)).sum() + np.log(len(SUCCESS_RATES))
    if fits.max() < stepless + MIN_EVIDENCE:
        return None
    weights = np.exp(fits - fits.max())
    mean = np.average(grid, weights=weights)
    error = np.sqrt(np.average((grid - mean) ** 2, weights=weights) + floor**2)
    return Estimate(float(mean), float(error), len(values))
