"""Does a policy choose? What it calls where and against whom, and what shuffling that costs."""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.evaluation.display import as_markdown, result_rows
from ssl_gym.evaluation.pictures import draw_choices
from ssl_gym.evaluation.results import Result
from ssl_gym.evaluation.seeds import Purpose, first_seed
from ssl_gym.evaluation.series import Series, ThreadRunner, play_series

OPPONENTS = ["scripted", "defensive", "attacking"]


@dataclass
class Shuffled:
    """In place of a policy: it calls each play as often, whatever it sees."""

    shares: np.ndarray  # by play
    rng: np.random.Generator
    model: bytes = b""
    digest: str = "shuffled"

    def choose(self, observations: np.ndarray) -> np.ndarray:
        return self.rng.choice(len(self.shares), len(observations), p=self.shares)

    def probabilities(self, observations: np.ndarray) -> np.ndarray:
        return np.tile(self.shares, (len(observations), 1))


def shuffled(series: Series, result: Result) -> Series:
    """The same matches, with the calls of `result` in a random order."""
    calls = result.calls.sum(axis=(0, 1, 2))
    policy = Shuffled(calls / calls.sum(), np.random.default_rng(series.first_seed))
    return replace(series, coach=replace(series.coach, policy=policy))


def main() -> None:
    """Print the results, and draw the picture."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policy", nargs="?", default="champion")
    parser.add_argument("--against", nargs="+", default=OPPONENTS, help="shuffled for the first")
    parser.add_argument("--world", default="standard")
    parser.add_argument("--matches", type=int, default=200)
    parser.add_argument("--picture", type=Path, default=Path("docs/images/choices.png"))
    args = parser.parse_args()
    settings, coach = load_settings(world=args.world), load_coach(args.policy)
    start = first_seed(Purpose.EVALUATION, 0)
    series = [Series(settings, coach, load_coach(one), args.matches, start) for one in args.against]
    results = play_series(series, ThreadRunner())
    draw_choices(results, args.picture)
    print(as_markdown(result_rows(results)), "\n\nShuffled:\n", flush=True)
    mixed_up = play_series([shuffled(series[0], results[0])], ThreadRunner(1))  # one generator
    print(as_markdown(result_rows(mixed_up)))


if __name__ == "__main__":
    main()
