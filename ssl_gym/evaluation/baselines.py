"""The coaches that a policy has to beat, and the search for the best pair of plays."""

import itertools
from collections.abc import Iterable, Sequence

from agents.coaching.styles import sparring_partners, style_names
from agents.plays.playbook import load_playbook
from sim.config.table import plain
from sim.errors import InputError
from ssl_gym.coaches.loading import CoachLike, load_coach, told_apart
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import Settings
from ssl_gym.evaluation.progress import match_bar
from ssl_gym.evaluation.results import Result
from ssl_gym.evaluation.seeds import Purpose, first_seed
from ssl_gym.evaluation.series import Runner, Series, play_series

BEST_PAIR = "best_pair"
KEPT_SHARE = 3  # one coach in so many goes on to the next round
MAX_SEARCH_MATCHES = 200  # the most that `matches` counts for in the search
GOAL_WEIGHT = 0.1  # goal difference tells more than wins do while matches are few


def expand(names: Iterable[str], settings: Settings) -> list[str]:
    """COACH strings, with `styles`, `plays` and `baselines` replaced by their members."""
    styles = style_names()
    plays = [f"play:{name}" for name in load_playbook(settings.playbook).names]
    groups = {
        "styles": styles,
        "plays": plays,
        "baselines": [*styles, *sparring_partners(), "random", *plays, BEST_PAIR],
        BEST_PAIR: [BEST_PAIR],
    }
    return list(dict.fromkeys(one for name in names for one in groups.get(plain(name), [name])))


def load_coaches(
    names: Sequence[str], settings: Settings, runner: Runner, matches: int, seed: int
) -> list[Coach]:
    """The coaches of `expand`ed names. Every name is checked before any search begins."""
    known = [None if name == BEST_PAIR else load_coach(name, settings.playbook) for name in names]
    return told_apart([one or best_pair(settings, runner, matches, seed) for one in known], names)


def load_one(
    coach: CoachLike, settings: Settings, runner: Runner, matches: int, seed: int
) -> Coach:
    """The same where a single coach is needed."""
    if not isinstance(coach, str):
        return load_coach(coach, settings.playbook)
    if len(names := expand([coach], settings)) > 1:
        raise InputError(f"{coach} is a group; here it takes one coach, such as {names[0]}")
    return load_coaches(names, settings, runner, matches, seed)[0]


def best_pair(settings: Settings, runner: Runner, matches: int, seed: int) -> Coach:
    """The `pair:` coach that does best against `scripted`. Each round has about twice `matches`."""
    budget = 2 * min(matches, MAX_SEARCH_MATCHES)
    return strongest(pairs(settings), load_coach("scripted"), settings, runner, budget, seed)


def pairs(settings: Settings) -> list[Coach]:
    """Every `pair:` coach of the playbook. Those of one play twice are the single plays."""
    names = load_playbook(settings.playbook).names
    return [load_coach(f"pair:{a},{b}", settings.playbook) for a in names for b in names]


def strongest(
    coaches: Sequence[Coach],
    rival: Coach,
    settings: Settings,
    runner: Runner,
    budget: int,
    seed: int,
) -> Coach:
    """The one of `coaches` that does best against `rival`, found by successive halving.

    Each round shares about `budget` matches between those that are left.
    """
    left = list(coaches)
    played: dict[str, list[Result]] = {coach.name: [] for coach in left}
    for round_number in itertools.count(1):
        if len(left) == 1:
            break
        each = 2 * max(round(budget / 2 / len(left)), 1)
        start = first_seed(Purpose.SEARCH, seed, round_number)
        series = [Series(settings, coach, rival, each, start) for coach in left]
        with match_bar(f"Searching among {len(left)} coaches", each * len(left)) as advance:
            for result in play_series(series, runner, advance):
                played[result.coach].append(result)
        left.sort(key=lambda coach: -_merit(Result.joined(played[coach.name])))
        left = left[: -(-len(left) // KEPT_SHARE)]
    return left[0]


def _merit(result: Result) -> float:
    return float(result.points.mean() + GOAL_WEIGHT * result.goal_differences.mean())
