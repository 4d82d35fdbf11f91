"""A match's own random generator (SplitMix64): eight bytes, so a copy of the match copies it."""

import random
from statistics import NormalDist
from typing import Any

import numpy as np

from sim.jit import compiled
from sim.lanes import vector_table, window
from sim.record import LANES, Record, UInt64
from sim.vec import table_entry

NOISE_BITS = 10
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)
_NOISE_SIZE = 1 << NOISE_BITS


def _noise_table() -> np.ndarray:
    """Standard normal 2D vectors on a lattice, in opposite pairs so that no side is favoured.

    They are shuffled, and the first come again at the end, so that any sixteen in a row will do.
    """
    half = _NOISE_SIZE // 2
    quantiles = np.array([NormalDist().inv_cdf((i + 0.5) / half) for i in range(half)])
    stride = 197  # odd, and near the golden section of `half`, so that x and y are unrelated
    vectors = quantiles + 1j * quantiles[(np.arange(half) * stride + half // 3) % half]
    draw = random.Random(0).random  # the one method whose sequence Python promises to keep
    table = sorted([*vectors, *-vectors], key=lambda _: draw())
    return vector_table(table + table[:LANES])


_NOISE = _noise_table()


class Rng(Record):
    """The generator's state."""

    state: UInt64


@compiled
def draw_word(rng: Rng) -> np.uint64:
    """64 random bits. The ufuncs wrap round silently when this runs as plain Python."""
    rng.state = word = np.add(rng.state, _GOLDEN)
    word = np.multiply(word ^ (word >> np.uint64(30)), _MIX_1)
    word = np.multiply(word ^ (word >> np.uint64(27)), _MIX_2)
    return word ^ (word >> np.uint64(31))


@compiled
def draw_bits(rng: Rng) -> int:
    """62 random bits."""
    return int(np.int64(draw_word(rng) >> np.uint64(2)))


@compiled
def uniform(rng: Rng) -> float:
    """A number from 0 up to 1."""
    return (draw_bits(rng) >> 9) * 2.0**-53


@compiled
def between(rng: Rng, low: float, high: float) -> float:
    """A number from `low` up to `high`."""
    return low + (high - low) * uniform(rng)


@compiled
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)


@compiled
def chance(rng: Rng, probability: float) -> bool:
    """True with the given probability."""
    return uniform(rng) < probability


@compiled
def in_box(rng: Rng, half_size: complex) -> complex:
    """A point of the rectangle from `-half_size` to `half_size`."""
    x = between(rng, -half_size.real, half_size.real)
    return complex(x, between(rng, -half_size.imag, half_size.imag))


@compiled
def noise_in(bits: int, part: int) -> complex:
    """One of the six standard normal 2D vectors that a `draw_bits` holds."""
    return table_entry(_NOISE, (bits >> (part * NOISE_BITS)) & (_NOISE_SIZE - 1))


@compiled
def noise_in_lanes(bits: int, part: int) -> Any:
    """As `noise_in`, with another vector in each lane."""
    return window(_NOISE, (bits >> (part * NOISE_BITS)) & (_NOISE_SIZE - 1))


@compiled
def noise(rng: Rng) -> complex:
    """A standard normal 2D vector."""
    return noise_in(draw_bits(rng), 0)
