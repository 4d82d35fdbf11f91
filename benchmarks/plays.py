"""Does each play have a use? The scenario and style in which it comes nearest to the best.

A play is held until the ball changes hands, or for 8 s; `scripted` then plays on to 12 s. A first
round over everything finds each play's most promising situation. Since the best of many noisy
cells flatters it, a second round on fresh seeds measures it there against its three top rivals.
"""

import argparse
import itertools

import numpy as np

from agents.playbook import load_playbook
from agents.styles import load_styles
from sim.robot import NOBODY
from sim.scenario import OURS, THEIRS
from ssl_gym.batch import Batch, usable_cores
from ssl_gym.coaches import load_coach
from ssl_gym.engine.kernel import Task
from ssl_gym.settings import load_settings

PLAYS = load_playbook().names
STYLES = [name for name in load_styles() if name != "scripted"]
SCENARIOS = [
    "counter_attack",
    "counter_against",
    "goal_kick",
    "corner_for",
    "free_kick_for",
    "free_kick_against",
]
AIMS = {"level": (1, -1), "behind": (1, 0), "ahead": (0, -1)}  # worth of a goal for, and against
HELD_STEPS, STEPS = 16, 24
RIVALS = 3


def goals(scenario: str, style: str, plays: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Goals for and against, by play and rollout. Every play gets the same starts."""
    coaches = load_coach("scripted"), load_coach(style)
    batch = Batch(load_settings(scenario=scenario), coaches, len(plays) * count, usable_cores())
    batch.reset(np.tile(seed + np.arange(count), len(plays)))
    control = batch.matches["teams"]["reading"]["control"][:, 0]
    opening, first, held = batch.reports["score"].copy(), control.copy(), np.repeat(plays, count)
    for step in range(STEPS):
        held = np.where((control * first > -0.9) & (step < HELD_STEPS), held, NOBODY)
        batch.prepare_step()
        batch.requests["plays"][:, OURS] = held
        batch.perform(Task.PLAY)
    batch.close()
    return (batch.reports["score"] - opening)[:, [OURS, THEIRS]].reshape(len(plays), count, 2)


def print_niches(means: np.ndarray, count: int) -> None:
    """Each play's most promising situation, measured again."""
    print("| Play | Scenario | Style | Score | Lead over the best rival, per 100 |")
    print("|---|---|---|---|---|")
    smoothed = (means + means.mean(axis=1, keepdims=True)) / 2  # styles have much in common
    values = np.stack([smoothed @ worth for worth in AIMS.values()], axis=2)
    for play, name in enumerate(PLAYS):
        others = np.delete(values, play, axis=-1)
        lead = (values[..., play] - others.max(axis=-1)) / (values.std(axis=-1) + 1e-9)
        scenario, style, aim = np.unravel_index(lead.argmax(), lead.shape)
        rivals = [p for p in np.argsort(-values[scenario, style, aim]) if p != play][:RIVALS]
        again = goals(SCENARIOS[scenario], STYLES[style], np.array([play, *rivals]), count, 10**6)
        outcomes = 100 * again @ list(AIMS.values())[aim]
        best = 1 + outcomes[1:].mean(axis=1).argmax()
        gap = outcomes[0] - outcomes[best]
        where = f"`{SCENARIOS[scenario]}` | `{STYLES[style]}` | {list(AIMS)[aim]}"
        result = (
            f"{gap.mean():+.1f} ± {gap.std() / np.sqrt(count):.1f} (`{PLAYS[rivals[best - 1]]}`)"
        )
        print(f"| `{name}` | {where} | {result} |", flush=True)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=150, help="rollouts a cell, first round")
    parser.add_argument("--second", type=int, default=1000, help="rollouts a play, second round")
    args = parser.parse_args()
    cells = itertools.product(SCENARIOS, STYLES)
    first = [goals(*cell, np.arange(len(PLAYS)), args.first, 0).mean(axis=1) for cell in cells]
    means = np.reshape(first, (len(SCENARIOS), len(STYLES), len(PLAYS), 2))
    print_niches(means, args.second)


if __name__ == "__main__":
    main()
