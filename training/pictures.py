"""Pictures: the learning curve, results with their intervals, and which play is called where."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TABLEAU_COLORS, to_rgba_array
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.ticker import EngFormatter

from sim.files import atomic_path
from ssl_gym.engine.compiled.match import DECISION_PERIOD
from ssl_gym.evaluation.display import cross_table
from ssl_gym.evaluation.results import Result, ratings, share_interval
from training.progress import Progress

PLAIN_TEXT = matplotlib.rc_context({"text.parse_math": False})  # names come from users
MATCH_SECONDS = 600
CURVE_POINTS = 40
OWNERS = ("Our ball", "Loose ball", "Their ball")
MIN_CALLS = 5  # in a cell, for it to be coloured
PLAY_COLOURS = [  # all strong, since a paler cell means a rarer call
    *TABLEAU_COLORS,
    *("navy", "magenta", "gold", "lime", "darkred", "teal", "black"),
    *("indigo", "darkgreen", "orangered", "blue", "darkgoldenrod", "deeppink", "springgreen"),
]
WIN, LOSS, DOUBT = "tab:green", "tab:red", "tab:gray"


def _save(figure: Figure, path: Path) -> None:
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=110)


def draw_curve(history: Progress, path: Path, step_seconds: float = DECISION_PERIOD) -> None:
    """Goal difference in training and score share in the evaluations, or a drill's success rate."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    training, tests = figure.subplots(1, 2, sharex=True)
    drill = any(point.success_rate is not None for point in history.curve)
    rows = np.array(
        [
            (p.steps, p.success_rate, 1)
            if drill
            else (p.steps, p.goal_difference, p.episode_steps * step_seconds / MATCH_SECONDS)
            for p in history.curve
        ]
    )
    parts = np.array_split(rows, min(len(rows), CURVE_POINTS)) if len(rows) else []
    means = [part[:, 1].sum() / part[:, 2].sum() for part in parts]
    training.plot([part[-1, 0] for part in parts], means, marker=".")
    measure = "success rate" if drill else "goal difference per 10 minutes of play"
    training.set(title="In training, exploring", ylabel=measure)
    for one in history.evaluations:
        colour = WIN if one is history.best else "tab:blue"
        tests.plot([one.steps] * 2, one.interval, color=colour)
        tests.plot(one.steps, one.score_share, "o", color=colour)
    tests.set(
        title="Evaluations, with 95% intervals (green: best)",
        ylabel=measure if drill else "score share",
    )
    tests.set_ylim(-0.02, 1.02)
    for axes, level in ((training, 0.0), (tests, 0.5)):
        axes.axhline(level, color=DOUBT, linewidth=0.8)
        axes.set_xlabel("steps")
        axes.xaxis.set_major_formatter(EngFormatter())
    training.set_xlim(left=0)
    _save(figure, path)


@PLAIN_TEXT
def draw_results(results: Sequence[Result], path: Path) -> None:
    """One coach's score share against each opponent, and the play that it calls most, where."""
    heights = (1.2 + 0.25 * len(results), 3.6)
    figure = Figure(figsize=(11, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=heights)
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    _draw_shares(top.subplots(), results)
    _draw_calls(bottom, Result.joined(results))
    _save(figure, path)


def _draw_shares(axes: Axes, results: Sequence[Result]) -> None:
    for row, result in enumerate(results):
        low, high = share_interval(result.points)
        colour = WIN if low > 0.5 else LOSS if high < 0.5 else DOUBT
        axes.plot([low, high], [row, row], color=colour, linewidth=2)
        axes.plot(result.points.mean(), row, "o", color=colour, clip_on=False)
    axes.axvline(0.5, color=DOUBT, linewidth=0.8)
    axes.set_yticks(range(len(results)), [result.opponent for result in results])
    axes.set(xlim=(0, 1), ylim=(len(results) - 0.5, -0.5))
    axes.grid(axis="y", alpha=0.2)
    matches = len(results[0].scores)
    axes.set_title(f"{results[0].coach}: score share over {matches} matches, with 95% intervals")


def _draw_calls(figure: SubFigure, result: Result) -> None:
    """The observation mirrors the wings, so both are drawn alike."""
    calls = np.concatenate([result.calls[:, :, ::-1], result.calls], axis=2)
    favourite, total = calls.argmax(axis=3), calls.sum(axis=3)
    colours = to_rgba_array(PLAY_COLOURS)
    cells = colours[favourite]
    cells[..., 3] = (total >= MIN_CALLS) * (0.25 + 0.75 * calls.max(axis=3) / np.maximum(total, 1))
    for axes, owner, image in zip(figure.subplots(1, 3), OWNERS, cells, strict=True):
        axes.imshow(image.transpose(1, 0, 2), extent=(-4.5, 4.5, -3, 3))
        axes.set(title=owner, xticks=[], yticks=[], xlabel="we attack to the right")
        axes.axvline(0, color="black", linewidth=0.8)
        for line in (Circle((0, 0), 0.5), Rectangle((-4.5, -1), 1, 2), Rectangle((3.5, -1), 1, 2)):
            axes.add_patch(line).set(fill=False, color="black", linewidth=0.8)
    shown = np.unique(favourite[total >= MIN_CALLS])
    handles = [Patch(color=colours[play], label=result.plays[play]) for play in shown]
    figure.legend(handles=handles, loc="outside lower center", ncols=6, frameon=False)
    figure.suptitle("The play called most, by where the ball is (paler: less often)")


@PLAIN_TEXT
def draw_round_robin(results: Sequence[Result], path: Path) -> None:
    """Each row's score share against each column, in order of rating."""
    rated, shares = ratings(results), cross_table(results)
    table = np.array([[shares.get((row, column), np.nan) for column in rated] for row in rated])
    figure = Figure(figsize=(4 + 0.5 * len(rated), 2.5 + 0.5 * len(rated)), layout="constrained")
    axes = figure.subplots()
    axes.imshow(table, cmap="RdBu", vmin=-0.25, vmax=1.25)
    for row, column in np.argwhere(~np.isnan(table)):
        axes.text(column, row, f"{table[row, column]:.2f}", ha="center", va="center")
    axes.set_xticks(range(len(rated)), list(rated), rotation=45, ha="right")
    axes.set_yticks(range(len(rated)), [f"{name} ({elo:+.0f})" for name, elo in rated.items()])
    axes.set_title("Each row's score share (and rating)")
    _save(figure, path)
