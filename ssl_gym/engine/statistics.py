"""A match's counters as named metrics. `docs/environment.md` defines each."""

from collections.abc import Sequence

import numpy as np

from agents.state import SURE_CONTROL
from sim.drill import has_succeeded
from sim.metrics.state import REBOUND_BIN, SpeedSums, Tally
from sim.referee.state import Foul
from sim.scenario import OURS
from ssl_gym.engine.compiled.match import DECISION_PERIOD, Match

# Each ratio with its two counts, so that a mean over matches can weigh all cases alike.
RATIOS = {
    "pass_completion": ("passes_completed", "passes"),
    "chip_completion": ("chips_completed", "chips"),
    "trap_rate": ("receptions_held", "receptions"),
    "save_rate": ("saves", "shots_faced"),
}
_SEEN_COUNTS = (
    *("assisted_goals", "shots", "shots_on_target", "saves", "passes", "passes_completed"),
    *("chips", "chips_completed", "receptions", "receptions_held", "turnovers"),
    *("kicks", "blocked_kicks", "fast_kicks", "top_kick_speed"),
)


def team_metrics(match: Match, side: int, play_names: Sequence[str]) -> dict[str, float]:
    """One side's metrics for the episode so far, with flat keys such as `fouls/crashing`."""
    referee, team = match.game.referee, match.us ^ side
    sheet, tally = referee.sheets[team], match.game.metrics.tallies[team]
    calls, fouls = list(match.play_counts[side].steps), list(sheet.fouls)
    metrics = {
        "kicks_commanded": tally.kicks_commanded,
        "failed_kicks": tally.failed_kicks,
        "flat_speed_ratio": _real_over_commanded(tally.flat_speeds),
        "chip_speed_ratio": _real_over_commanded(tally.chip_speeds),
        "invalid_goals": sheet.invalid_goals,
        "fouls": sum(fouls),
        "yellow_cards": sheet.yellow_cards,
        "red_cards": sheet.red_cards,
        "aimless_kicks": sheet.aimless_kicks,
        "placements": sheet.placements,
        "placements_done": sheet.placements_done,
        "no_progress_stops": referee.no_progress_stops,
    }
    metrics |= {f"fouls/{foul.name.lower()}": fouls[foul] for foul in Foul}
    if (drill := match.game.drill).success:
        metrics["success"] = has_succeeded(drill, referee, match.game.metrics) == (side == OURS)
        metrics["progress"] = drill.progress * (side == OURS)
    steps, changes = max(sum(calls), 1), match.teams[team].changes
    minutes, robots = steps * DECISION_PERIOD / 60, max(match.game.world.squads[team].count, 1)
    metrics["play_changes"] = changes.plays / minutes
    metrics["role_changes"] = changes.roles / minutes / robots
    metrics |= {f"plays/{name}": calls[index] / steps for index, name in enumerate(play_names)}
    return seen_metrics(match, team) | {name: float(value) for name, value in metrics.items()}


def seen_metrics(match: Match, colour: int) -> dict[str, float]:
    """Those of a team's metrics that cameras and a scoreboard are enough for."""
    counted, sheets = match.game.metrics, match.game.referee.sheets
    tally, other = counted.tallies[colour], counted.tallies[1 - colour]
    metrics = {
        "goals": sheets[colour].score - tally.opening_score,
        **{name: getattr(tally, name) for name in _SEEN_COUNTS},
        "shots_faced": tally.saves + sheets[1 - colour].score - other.opening_score,
        "rebound": _median_rebound(tally),
        "possession": _share(tally.possession_ticks, other.possession_ticks),
        "territory": _share(tally.territory_ticks, other.territory_ticks),
        "stuck_balls": counted.stuck_balls,
    }
    return with_ratios({name: float(value) for name, value in metrics.items()})


def with_ratios(metrics: dict[str, float]) -> dict[str, float]:
    """`metrics`, with each of the RATIOS worked out from its counts; 0 where there is no case."""
    known = {name: counts for name, counts in RATIOS.items() if counts[1] in metrics}
    return metrics | {name: metrics[a] / (metrics[b] or 1) for name, (a, b) in known.items()}


def ball_owners(control: np.ndarray) -> np.ndarray:
    """From observations' `control`: 1 where the ball is ours, -1 where theirs, 0 where loose."""
    return (control > SURE_CONTROL).astype(int) - (control < -SURE_CONTROL)


def _real_over_commanded(sums: SpeedSums) -> float:
    return sums.actual / sums.commanded if sums.commanded else 1.0


def _median_rebound(tally: Tally) -> float:
    totals = np.cumsum(list(tally.rebounds))
    return float(np.searchsorted(totals, totals[-1] / 2)) * REBOUND_BIN


def _share(ours: int, theirs: int) -> float:
    return ours / (ours + theirs) if ours + theirs else 0.5
