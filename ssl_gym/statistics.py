"""A match's counters as named metrics. `docs/environment.md` defines each."""

from collections.abc import Sequence

from sim.referee.state import Foul
from ssl_gym.engine.match import Match


def team_metrics(match: Match, side: int, play_names: Sequence[str]) -> dict[str, float]:
    """One side's metrics for the episode so far, with flat keys such as `fouls/crashing`."""
    referee, tallies, team = match.game.referee, match.game.metrics.tallies, match.us ^ side
    sheet, tally, other = referee.sheets[team], tallies[team], tallies[1 - team]
    calls, fouls = list(match.play_counts[side].steps), list(sheet.fouls)
    metrics = {
        "goals": sheet.score - tally.opening_score,
        "assisted_goals": tally.assisted_goals,
        "invalid_goals": sheet.invalid_goals,
        "shots": tally.shots,
        "saves": tally.saves,
        "passes": tally.passes,
        "passes_completed": tally.passes_completed,
        "pass_completion": tally.passes_completed / max(tally.passes, 1),
        "possession": _share(tally.possession_ticks, other.possession_ticks),
        "territory": _share(tally.territory_ticks, other.territory_ticks),
        "fouls": sum(fouls),
        "yellow_cards": sheet.yellow_cards,
        "red_cards": sheet.red_cards,
        "aimless_kicks": sheet.aimless_kicks,
        "placements": sheet.placements,
        "placements_done": sheet.placements_done,
        "no_progress_stops": referee.no_progress_stops,
    }
    metrics |= {f"fouls/{foul.name.lower()}": fouls[foul] for foul in Foul}
    steps = max(sum(calls), 1)
    metrics |= {f"plays/{name}": calls[index] / steps for index, name in enumerate(play_names)}
    return {name: float(value) for name, value in metrics.items()}


def _share(ours: int, theirs: int) -> float:
    return ours / (ours + theirs) if ours + theirs else 0.5
