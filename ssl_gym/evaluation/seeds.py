"""Seeds for matches, in ranges that do not overlap, so that no test is played on seen luck."""

from enum import IntEnum

import numpy as np

RANGE_BITS = 60


class Purpose(IntEnum):
    """What matches are played for. Each has 2**60 seeds of its own."""

    TRAINING = 0
    SELECTION = 1  # of the best checkpoint
    SEARCH = 2  # for the best pair of plays, or a play's best numbers
    EVALUATION = 3


def first_seed(purpose: Purpose, *keys: int) -> int:
    """The start of a long run of consecutive seeds. Other `keys` give unrelated runs."""
    word = int(np.random.SeedSequence(keys).generate_state(1, np.uint64)[0])
    return (purpose << RANGE_BITS) + word % 2 ** (RANGE_BITS - 1)
