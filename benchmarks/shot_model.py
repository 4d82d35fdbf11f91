"""Fit `goal_chance` to the shots of the scripted styles over varied worlds, and check today's."""

import argparse

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from agents.analysis.shots import BASE_ODDS, ODDS_PER_METRE, ODDS_PER_ROOT_ANGLE
from sim.clock import ticks
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import UNLIMITED, Batch
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings

GOAL_TICKS = ticks(2.0)  # within which a goal is the last shot's


def shots(world: str, count: int, seed: int) -> np.ndarray:
    """A row for each shot: its distance, the chance that it was given, and whether it scored."""
    batch = Batch(load_settings(world=world), [load_coach("mixed")] * 2, count)
    batch.reset(seed + np.arange(count))
    batch.prepare_step(steps=UNLIMITED, ticks=1)
    game, chances = batch.matches["game"], batch.matches["measures"]["chances"]
    touch, scores = game["world"]["touch"], game["referee"]["sheets"]["score"]
    half_length = game["world"]["field"]["half_length"][0]
    rows: list[list[float]] = []
    latest: dict[tuple[int, int], tuple[int, int]] = {}  # by match and colour: its row and tick
    for tick in range(UNLIMITED):
        if batch.done.all():
            break
        chances[:], before = 0.0, scores.copy()
        batch.perform(Task.PLAY)
        for match in np.flatnonzero(chances).tolist():
            colour = int(touch["team"][match])
            end = -game["referee"]["blue_end"][match] * (1 - 2 * colour)
            latest[match, colour] = len(rows), tick
            rows.append([abs(end * half_length - touch["ball_pos"][match]), abs(chances[match]), 0])
        for match, colour in np.argwhere(scores > before).tolist():
            row, when = latest.get((match, colour), (0, -UNLIMITED))
            if tick - when <= GOAL_TICKS:
                rows[row][2] = 1
    return np.array(rows)


def main() -> None:
    """Print the fitted odds, and how today's chances compare with what happened."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--world", default="varied")
    parser.add_argument("--matches", type=int, default=128)
    parser.add_argument("--seed", type=int, default=6_000_000)
    args = parser.parse_args()
    distance, chance, scored = shots(args.world, args.matches, args.seed).T
    gap = (logit(chance) - BASE_ODDS - ODDS_PER_METRE * distance) / ODDS_PER_ROOT_ANGLE
    terms = np.column_stack([np.ones_like(gap), distance, gap])
    fit = minimize(lambda w: np.logaddexp(0, (1 - 2 * scored) * (terms @ w)).sum(), np.zeros(3)).x
    print(f"{len(scored)} shots. Base, per metre, per root angle: {fit.round(2)}")
    print("| Today's chance | Refitted | Scored |\n|---|---|---|")
    for part in np.array_split(np.argsort(chance), 5):
        means = chance[part].mean(), expit(terms[part] @ fit).mean(), scored[part].mean()
        print("| {:.1%} | {:.1%} | {:.1%} |".format(*means))


if __name__ == "__main__":
    main()
