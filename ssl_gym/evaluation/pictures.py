"""Pictures: results with their intervals, and which play is called where."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TABLEAU_COLORS, to_rgba_array
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Circle, Patch, Rectangle

from sim.files import atomic_path
from ssl_gym.evaluation.display import cross_table
from ssl_gym.evaluation.ratings import ratings
from ssl_gym.evaluation.results import Result, share_interval

PLAIN_TEXT = matplotlib.rc_context({"text.parse_math": False})  # names come from users
OWNERS = ("Our ball", "Loose ball", "Their ball")
MIN_CALLS = 5  # in a cell, for it to be coloured
PLAY_COLOURS = [  # all strong, since a paler cell means a rarer call
    *TABLEAU_COLORS,
    *("navy", "magenta", "gold", "lime", "darkred", "teal", "black"),
    *("indigo", "darkgreen", "orangered", "blue", "darkgoldenrod", "deeppink", "springgreen"),
]
WIN, LOSS, DOUBT = "tab:green", "tab:red", "tab:gray"


def save_figure(figure: Figure, path: Path) -> None:
    """Write the picture whole or not at all."""
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=110)


@PLAIN_TEXT
def draw_results(results: Sequence[Result], path: Path) -> None:
    """One coach's score share against each opponent, and the play that it calls most, where."""
    heights = (1.2 + 0.25 * len(results), 3.6)
    figure = Figure(figsize=(11, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=heights)
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    _draw_shares(top.subplots(), results)
    _draw_calls(bottom, Result.joined(results), "The play called most, by where the ball is")
    save_figure(figure, path)


@PLAIN_TEXT
def draw_choices(results: Sequence[Result], path: Path) -> None:
    """The play that one coach calls most, where, with a row for each opponent."""
    figure = Figure(figsize=(10, 3.2 * len(results)), layout="constrained")
    grid = figure.add_gridspec(len(results), 1)
    for row, result in enumerate(results):
        title = f"What {result.coach} calls most against {result.opponent}"
        _draw_calls(figure.add_subfigure(grid[row]), result, title)
    save_figure(figure, path)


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


def _draw_calls(figure: SubFigure, result: Result, title: str) -> None:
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
    figure.suptitle(f"{title} (paler: less often)")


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
    axes.set_yticks(range(len(rated)), [f"{name} ({one.elo:+.0f})" for name, one in rated.items()])
    axes.set_title("Each row's score share (and rating)")
    save_figure(figure, path)
