"""What the property tests draw from."""

import cmath

from hypothesis import settings
from hypothesis import strategies as st

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def numbers(low, high):
    """To the nearest thousandth, as no real quantity is denormal."""
    return st.integers(round(low * 1000), round(high * 1000)).map(lambda n: n / 1000)


def vectors(longest):
    return st.builds(cmath.rect, numbers(0, longest), numbers(-3.2, 3.2))


directions = st.builds(cmath.rect, st.just(1.0), numbers(-3.2, 3.2))
