"""Plane geometry, the random generator, records and a robot's limits."""

import cmath
from types import SimpleNamespace
from typing import Annotated

import numpy as np
import pytest
from hypothesis import given

from sim import rng, vec
from sim.clock import TICK
from sim.record import Array, Record, Vec32, clear, copy_into, dtype_of, new, new_array
from sim.robot import Robot, WheelLayout, drive
from tests.sim.strategies import directions, numbers, seeded, vectors


@seeded
@given(vectors(10), directions, numbers(0, 5))
def test_products_and_lengths_agree_with_complex_arithmetic(v, direction, limit):
    assert vec.local(v, direction) == pytest.approx(v / direction)
    assert vec.unit(v) == pytest.approx(v / abs(v) if v else 1)
    assert vec.capped(v, limit) == pytest.approx(vec.unit(v) * min(abs(v), limit))
    assert vec.norm(vec.pushed_out(v, 0j, limit)) == pytest.approx(max(abs(v), limit))


@seeded
@given(directions, numbers(-3.14, 3.14), numbers(-0.5, 0.5))
def test_the_quick_angles_keep_their_stated_accuracy(start, angle, small):
    end = 3 * start * vec.direction_of(angle)
    assert vec.angle_between(start, end) == pytest.approx(angle, abs=2e-4)
    assert vec.turned(start, small) == pytest.approx(start * cmath.rect(1, small), abs=1e-4)


@seeded
@given(vectors(5), vectors(5), vectors(5))
def test_no_point_of_a_segment_is_nearer_than_the_nearest(point, start, end):
    sampled = abs(np.linspace(start, end, 2001) - point).min()
    assert sampled - 3e-3 <= vec.segment_distance(point, start, end) <= sampled + 1e-5


def test_ramps_and_clamps():
    assert [vec.ramp(x, 3, 1) for x in (0, 1.5, 4)] == [1, 0.75, 0]
    assert vec.clamp_box(5 - 1j, 2, 3) == 2 - 1j


def test_the_generator_is_splitmix64():
    state = new(rng.Rng)
    words = [rng.draw_word(state) for _ in range(3)]
    assert words == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]


def test_draws_cover_their_ranges_evenly():
    state = new(rng.Rng, state=7)
    numbers = np.array([rng.between(state, -1, 3) for _ in range(3000)])
    assert -1 <= numbers.min() < -0.99 and 2.99 < numbers.max() < 3
    assert np.bincount([rng.below(state, 3) for _ in range(3000)]) == pytest.approx(1000, abs=80)
    assert sum(rng.chance(state, 0.1) for _ in range(3000)) == pytest.approx(300, abs=50)


def test_noise_is_standard_normal_and_favours_no_side():
    table = np.array([rng.noise_in(bits, 0) for bits in range(1 << rng.NOISE_BITS)])
    assert abs(table.mean()) < 1e-9
    assert np.cov(table.real, table.imag) == pytest.approx(np.eye(2), abs=0.03)


class Leaf(Record):
    flag: bool
    place: Vec32


class Tree(Record):
    age: int
    leaves: Annotated[Array[Leaf], 3]


def test_records_nest_copy_and_clear_without_touching_their_neighbours():
    trees = new_array(Tree, 3)
    trees["age"] = 1, 2, 3
    trees[0].leaves[2].place = 1j
    copy_into(trees[1].leaves[0], trees[0].leaves[2])
    clear(trees[0])
    assert trees["age"].tolist() == [0, 2, 3]
    assert np.argwhere(trees["leaves"]["place"]).tolist() == [[1, 0]]
    assert dtype_of(Leaf).fields["place"] == (np.complex64, 4)


@seeded
@given(vectors(3), directions, vectors(10), numbers(-40, 40))
def test_a_robot_keeps_its_limits_whatever_it_is_told(vel, facing, velocity, spin):
    limits = {"max_speed": 3, "acceleration": 3, "braking": 5}
    spec = SimpleNamespace(**limits, max_spin=10.0, spin_acceleration=50.0)  # in double precision
    robot = new(Robot, vel=vel, facing=facing)
    for _ in range(20):
        before, spin_before = robot.vel, robot.spin
        drive(robot, spec, new(WheelLayout), velocity, spin)
        assert abs(robot.vel - before) <= 5 * TICK + 1e-9
        assert abs(robot.vel) <= min(abs(before) + 3 * TICK, 3) + 1e-3
        assert abs(robot.spin - spin_before) <= 50 * TICK + 1e-9 and abs(robot.spin) <= 10 + 1e-9
    assert abs(robot.facing) == pytest.approx(1)


def test_a_field_that_numpy_would_hide_is_refused():
    class Box(Record):
        size: int

    with pytest.raises(TypeError, match="size"):
        dtype_of(Box)
