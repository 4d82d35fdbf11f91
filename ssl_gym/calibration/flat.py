"""The two-phase model fitted to one free run of a flat ball."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssl_gym.calibration.estimate import Findings, Measured, Solution, pool, solve
from ssl_gym.calibration.touches import Kick
from ssl_gym.calibration.tracks import Floats, Points, Track

LONGEST_SLIDE = 0.8  # s; one steady deceleration that lasts longer is rolling
MIN_ROLL_TIME = 0.2  # s
EARLY = 2.0  # s of a run to find the slide in; over more, a slight drift in rolling would bias it
MIN_CONTRAST = 1.3  # sliding over rolling deceleration, for two phases to be told apart
CLEAR = 3.0  # standard errors above zero, for a figure to be believed
MAX_SWERVE = 0.01  # share of its length by which a run may leave a straight line (RMS)


class Strike(NamedTuple):
    """The start of a flat kick, as its whole run shows it."""

    time: float  # s
    before: complex  # m/s
    vel: complex  # m/s
    slide: float  # m/s^2
    roll_speed: float  # m/s

    def velocities(self, ages: Floats) -> Points:
        """The ball's velocity at `ages`, in seconds soon after the kick."""
        speed = abs(self.vel)
        return self.vel / speed * np.maximum(speed - self.slide * ages, self.roll_speed)


class Flat(NamedTuple):
    """One free run and what it says of the carpet."""

    t: Floats  # s
    distance: Floats  # m along the run
    fitted: Floats  # m, the same by the model
    roll: Measured
    slide: Measured | None = None
    switch: Measured | None = None
    kick_speed: float | None = None  # m/s; None for a ball that was already rolling
    strike: Strike | None = None


def fit_flat(run: Track, kick: Kick | None) -> Flat | None:
    """Fit a run. None if it curves, or is too short to tell sliding from rolling."""
    chord = run.pos[-1] - run.pos[0]
    forward = np.exp(-1j * np.angle(chord))
    along = (run.pos - run.pos[0]) * forward
    if np.std(along.imag) > 2 * run.noise() + MAX_SWERVE * abs(chord):
        return None
    t, distance = run.t - run.t[0], along.real
    fit = _two_phases(t[t < EARLY], distance[t < EARLY])
    if fit is None:
        halves = np.array_split(np.arange(len(t)), 2)  # one unnoticed knock slows only one
        steady = t[-1] > LONGEST_SLIDE and all(_rolling(t[half], distance[half]) for half in halves)
        return _rolling(run.t, distance) if steady else None
    sliding = t < fit.values[0]
    rolled = _rolling(run.t[~sliding], distance[~sliding])
    if kick is None or rolled is None:
        return rolled
    lead = kick.time - run.t[0]
    drift = (kick.vel * forward).real
    origin = ((kick.pos - run.pos[0]) * forward).real - drift * lead
    speed = _kick_speed(fit.values, origin, drift)
    switched, _, roll_speed, slide, _ = fit.values
    struck = run.t[0] + switched - (speed - roll_speed) / slide
    return Flat(
        run.t,
        distance,
        np.append(_travel(fit.values, t[sliding]), rolled.fitted),
        roll=rolled.roll,
        slide=fit.measure(lambda values: values[3]),
        switch=fit.measure(lambda values: values[2] / _kick_speed(values, origin, drift)),
        kick_speed=speed,
        strike=Strike(struck, kick.vel, speed / forward, slide, roll_speed),
    )


def _terms(since: Floats) -> Floats:
    """What distance is linear in, for times counted from the switch."""
    sliding, rolling = np.minimum(since, 0), np.maximum(since, 0)
    return np.column_stack([np.ones_like(since), since, -(sliding**2) / 2, -(rolling**2) / 2])


def _travel(values: Floats, t: Floats) -> Floats:
    """Distances for: the time, place and speed of the switch, then the two decelerations."""
    return _terms(t - values[0]) @ values[1:]


def _two_phases(t: Floats, distance: Floats) -> Solution | None:
    """The fit with a slide and then a roll, if the run clearly shows both."""
    latest = t[-1] - MIN_ROLL_TIME
    if latest <= t[2]:
        return None
    starts = []
    for time in np.linspace(t[2], latest, 24):
        terms = _terms(t - time)
        rest = np.linalg.lstsq(terms, distance)[0]
        starts.append((np.sum((terms @ rest - distance) ** 2), [time, *rest]))
    fit = solve(lambda values: _travel(values, t) - distance, min(starts)[1])
    time, _, _, slide, roll = fit.values
    contrast = fit.measure(lambda values: values[3] - values[4])
    clear = contrast.value > CLEAR * contrast.error and slide > MIN_CONTRAST * roll > 0
    return fit if clear and t[1] < time < t[-1] - MIN_ROLL_TIME else None


def _rolling(times: Floats, distance: Floats) -> Flat | None:
    if len(times) < 6:
        return None
    t = times - times[0]
    terms = np.column_stack([np.ones_like(t), t, -(t**2) / 2])
    fit = solve(lambda values: terms @ values - distance, [0.0, 1.0, 0.5])
    roll = fit.measure(lambda values: values[2])
    slows = roll.value > CLEAR * roll.error
    return Flat(times, distance, terms @ fit.values, roll) if slows else None


def _kick_speed(values: Floats, origin: float, drift: float) -> float:
    """The speed at which the slide, traced back, meets the earlier path `origin + drift * t`."""
    time, place, speed, slide, _ = values
    ahead = place - origin - drift * time
    return float(drift + np.sqrt(max((speed - drift) ** 2 + 2 * slide * ahead, 1e-9)))


def pool_flats(flats: Sequence[Flat]) -> Findings:
    """The settings that flat runs determine."""
    no_kick = "no flat kick was seen clearly from its start until it rolled"
    return {
        "slide": pool([flat.slide for flat in flats], no_kick),
        "roll": pool([flat.roll for flat in flats], "the ball never rolled freely for long enough"),
        "switch": pool([flat.switch for flat in flats], no_kick),
    }
