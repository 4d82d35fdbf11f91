import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.errors import InputError
from sim.wheels import FOUR_WHEELS, U_BOT_WHEELS, Wheels
from tests.wire.cases import quick

layouts = st.lists(st.integers(0, 35), min_size=3, max_size=4, unique=True).map(
    lambda tens: Wheels.from_degrees([10 * ten for ten in tens], arm=0.08)
)


def test_three_wheels_give_the_u_bot_papers_matrix():
    columns = [U_BOT_WHEELS.speeds(1), U_BOT_WHEELS.speeds(1j), U_BOT_WHEELS.speeds(0, 1)]
    root = math.sqrt(3) / 2
    expected = [[root, 0.5, 0.09], [-root, 0.5, 0.09], [0, -1, 0.09]]
    np.testing.assert_allclose(np.column_stack(columns), expected, atol=1e-12)


@quick
@given(layouts, st.complex_numbers(max_magnitude=5), st.floats(-20, 20))
def test_motion_inverts_speeds(wheels, velocity, spin):
    assert wheels.motion(wheels.speeds(velocity, spin)) == pytest.approx((velocity, spin), abs=1e-8)


@quick
@given(layouts, st.floats(-4, 4))
def test_at_top_speed_the_fastest_wheel_is_at_its_limit(wheels, direction):
    velocity = cmath.rect(float(wheels.top_speed(direction, 2.0)), direction)
    assert np.abs(wheels.speeds(velocity)).max() == pytest.approx(2.0)


def test_four_wheels_are_faster_sideways_than_forwards():
    forward, sideways = FOUR_WHEELS.top_speed([0, math.pi / 2], 1.0)
    assert (forward, sideways) == pytest.approx((2 / math.sqrt(3), math.sqrt(2)))


@pytest.mark.parametrize("angles", [(), (0, 180), (0, 360, 90, 90), (0, 120, math.nan)])
def test_layouts_that_cannot_drive_are_refused(angles):
    with pytest.raises(InputError):
        Wheels.from_degrees(angles, arm=0.09)
