"""The ball's closed form against the fact sheet, a fine integration, and its own queries."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import ball as b
from sim.record import new
from sim.vec import NEVER
from tests.sim.strategies import numbers, seeded, vectors

SHEET = new(
    b.BallModel,
    slide=3.0,
    roll=0.26,
    switch=0.64,
    chip_first_hop=0.75,
    chip_other_hops=0.95,
    chip_vertical=0.5,
)
models = st.fixed_dictionaries(
    {
        "slide": numbers(1, 14),
        "roll": numbers(0.1, 1),
        "switch": numbers(0.5, 1),
        "chip_first_hop": numbers(0.3, 1),
        "chip_other_hops": numbers(0.5, 1),
        "chip_vertical": numbers(0, 0.9),
    }
).map(lambda fields: new(b.BallModel, **fields))
rises = st.just(0.0) | numbers(0, 5)


def kicked(model, vel, vz=0.0, seconds=0.0):
    ball = new(b.Ball)
    b.launch(ball, model, complex(vel), vz)
    b.advance(ball, model, seconds)
    return ball


def test_a_flat_kick_slides_then_rolls_as_on_the_fact_sheet():
    slid, rested = kicked(SHEET, 3, seconds=0.36), kicked(SHEET, 3, seconds=7.75)
    assert (slid.pos, slid.vel) == pytest.approx((0.886, 1.92), abs=1e-3)
    assert (rested.pos, rested.vel) == pytest.approx((0.886 + 7.089, 0), abs=1e-3)


def test_a_chip_is_a_parabola_with_damped_hops():
    part = 4 / math.sqrt(2)
    hop = 2 * part / b.GRAVITY
    assert kicked(SHEET, part, part, hop / 2).z == pytest.approx(16 / b.GRAVITY / 4)
    first, second = (kicked(SHEET, part, part, hops * hop + 1e-9) for hops in (1, 1.5))
    assert (first.pos, first.vel, first.vz) == pytest.approx((16 / 9.81, 0.75 * part, part / 2))
    assert (second.vel, second.vz) == pytest.approx((0.75 * 0.95 * part, part / 4))


@seeded
@given(models, numbers(0.1, 8))
def test_the_closed_form_agrees_with_small_steps(model, kick):
    slide, roll, switch = float(model.slide), float(model.roll), float(model.switch)
    speed, distance, step = kick, 0.0, 2e-4
    for _ in range(5000):
        speed = max(speed - step * (slide if speed > switch * kick else roll), 0)
        distance += speed * step
    assert kicked(model, kick, seconds=1.0).pos == pytest.approx(distance, abs=5e-3)


@seeded
@given(models, vectors(8), rises, numbers(0, 3), numbers(0, 3))
def test_two_moves_equal_one_and_the_query_foresees_them(model, vel, vz, first, second):
    ball, whole = kicked(model, vel, vz, first), kicked(model, vel, vz, first + second)
    (distance, height), speed = b.travel(ball, model, second), abs(ball.vel)
    foreseen = ball.pos + ball.vel * (distance / (speed + 1e-9))
    b.advance(ball, model, second)
    assert (ball.pos, ball.vel, ball.z) == pytest.approx((whole.pos, whole.vel, whole.z), abs=1e-7)
    assert (foreseen, height) == pytest.approx((whole.pos, whole.z), abs=1e-5)
    assert ball.z >= 0 and abs(ball.vel) <= speed + 1e-9


@seeded
@given(models, numbers(0.1, 8), rises, numbers(0, 0.99))
def test_time_to_a_distance_inverts_travel(model, speed, vz, share):
    ball = kicked(model, speed, vz)
    reach = b.travel(ball, model, 1000.0)[0]
    seconds = b.time_to_distance(ball, model, share * reach)
    assert b.travel(ball, model, seconds)[0] == pytest.approx(share * reach, abs=1e-7)
    assert b.time_to_distance(ball, model, reach + 0.001) == NEVER


@seeded
@given(models, numbers(0.1, 10), numbers(0.1, 4))
def test_a_pass_arrives_at_the_speed_asked_for(model, distance, arrival):
    ball = kicked(model, b.kick_speed_for(model, distance, arrival))
    b.advance(ball, model, b.time_to_distance(ball, model, distance))
    assert (ball.pos, ball.vel) == pytest.approx((distance, arrival), abs=1e-6)
