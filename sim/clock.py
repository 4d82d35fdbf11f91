"""Simulated time comes in ticks."""

TICKS_PER_SECOND = 60
TICK = 1.0 / TICKS_PER_SECOND  # s


def ticks(seconds: float) -> int:
    """The whole number of ticks nearest to `seconds`. For constants and settings, not kernels."""
    return round(seconds * TICKS_PER_SECOND)
