"""A picture of the fit against the data."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.files import atomic_path
from ssl_gym.calibration.estimate import Estimate, Undetermined
from ssl_gym.calibration.fit import Calibration
from ssl_gym.calibration.tracks import Track

MOST_CURVES = 12  # in a panel
DOTS: dict[str, Any] = {"marker": ".", "markersize": 3, "linestyle": "none"}
LINE: dict[str, Any] = {"color": "black", "linewidth": 0.8}


def save_plot(calibration: Calibration, path: Path) -> None:
    """Draw the evidence for each group of settings: dots are data, black lines the fit."""
    figure = Figure(figsize=(15, 8), layout="constrained")
    figure.suptitle("Coloured: data. Black: fit.")
    flat, chips, models, *robots = figure.subplots(2, 3).flat
    _flats(flat, calibration)
    _chips(chips, calibration)
    _models(models, calibration)
    for axes, kind in zip(robots, calibration.robots, strict=True):
        _runs(axes, calibration, kind)
    for axes in figure.axes:
        if not axes.lines:
            axes.text(0.5, 0.5, "no data", ha="center", transform=axes.transAxes)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=100)


def _flats(axes: Axes, calibration: Calibration) -> None:
    axes.set(title="Flat ball, each run's own fit", xlabel="time (s)", ylabel="speed (m/s)")
    best = sorted(calibration.flats, key=lambda flat: (flat.slide is None, -len(flat.t)))
    for flat in best[:MOST_CURVES]:
        for distance, style in ((flat.distance, DOTS), (flat.fitted, LINE)):
            times, speeds = Track(flat.t - flat.t[0], distance.astype(complex)).velocities(3)
            axes.plot(times, speeds.real, **style)


def _chips(axes: Axes, calibration: Calibration) -> None:
    title = "Chips (heights inferred unless the file has z)"
    axes.set(title=title, xlabel="distance (m)", ylabel="height (m)")
    for chip in sorted(calibration.chips, key=lambda chip: -len(chip.t))[:MOST_CURVES]:
        axes.plot(chip.seen.real, chip.seen.imag, **DOTS)
        axes.plot(chip.fitted.real, chip.fitted.imag, **LINE)


def _models(axes: Axes, calibration: Calibration) -> None:
    axes.set(title="Held-out error", xlabel="time ahead (s)", ylabel="mean miss (m)")
    comparison = calibration.comparison
    if isinstance(comparison, Undetermined):
        return
    bins = np.ceil(comparison.seconds * 4) / 4
    ahead = np.unique(bins)
    for name, miss in (("two-phase", comparison.two_phase), ("D(T, V0)", comparison.polynomial)):
        axes.plot(ahead, [np.abs(miss[bins == time]).mean() for time in ahead], "o-", label=name)
    axes.legend()


def _runs(axes: Axes, calibration: Calibration, kind: str) -> None:
    """Starts and stops are shifted in time so that their lines meet zero speed at zero."""
    axes.set(title=f"Robots: {kind}", xlabel="time (s)", ylabel="speed (m/s)")
    sign = {"max_speed": 0, "acceleration": 1, "braking": -1}[kind]
    runs = sorted((run for run in calibration.runs if run.kind == kind), key=lambda r: r.measured)
    rest, hardest = runs[:-MOST_CURVES], runs[-MOST_CURVES:]
    for run in rest[:: max(len(rest) // MOST_CURVES, 1)] + hardest:
        middle = run.t.mean() - sign * run.speed.mean() / run.measured.value
        axes.plot(run.t - (middle if sign else run.t[0]), run.speed, **DOTS)
    found = calibration.robots[kind]
    if isinstance(found, Estimate) and sign:
        top = max(run.speed.max() for run in runs)
        axes.plot([0, sign * top / found.value], [0, top], **LINE)
    elif isinstance(found, Estimate):
        axes.axhline(found.value, **LINE)
