"""Spare balls, other people's trackers, and camera clocks that are a little off."""

import cmath
import math

import pytest

from ssl_gym.wire.frames import Ball, Frame, Robot
from ssl_gym.wire.vision import encode_tracked
from tests.live.cameras import DT, Rig


def circling(t):
    return Ball(2 * cmath.rect(1, t / 2))


@pytest.mark.parametrize("spare", [2 + 3.25j, -4.7 + 1j, 0.5 - 0.5j])
@pytest.mark.parametrize(("hidden_from", "hidden_until"), [(0, 0.01), (1, 2.2), (1, 8)])
def test_something_still_and_orange_does_not_keep_the_tracker(spare, hidden_from, hidden_until):
    rig = Rig()
    while (t := rig.time) < hidden_until + 2:
        frame = rig.show([Ball(spare)] + [circling(t)] * (not hidden_from <= t < hidden_until))
        if t > hidden_until + 1:
            assert abs(frame.ball.pos - circling(t).pos) < 0.05


def test_a_spare_ball_beside_the_field_never_stands_in_for_a_hidden_one():
    rig = Rig()
    while (t := rig.time) < 10:
        frame = rig.show([Ball(2 + 3.25j)] + [Ball(-1 + 0j)] * (t < 1))
        assert abs(frame.ball.pos + 1) < 0.1


def test_the_ball_at_rest_on_the_field_wins_over_a_spare_that_was_seen_first():
    rig = Rig()
    while rig.time < 2:
        frame = rig.show([Ball(2 + 3.25j)] + [Ball(-1 + 0j)] * (rig.time > 0))
    assert abs(frame.ball.pos + 1) < 0.02


def test_a_tracked_frame_without_a_ball_leaves_it_where_it_was():
    tracker, robots = Rig().tracker, [Robot(1, 2j, 0.0)]
    for n in range(120):
        frame = Frame(n * DT, Ball(1 + 1j) if n < 30 else None, robots, [])
        tracker.add_tracked(encode_tracked(frame), n * DT)
        assert abs(tracker.frame().ball.pos - (1 + 1j)) < 0.01


def test_raw_vision_supplies_what_a_poorer_tracked_source_leaves_out():
    rig, robots = Rig(), [Robot(1, 2j, 0.0), Robot(2, -1 - 1j, 0.0)]
    while (t := rig.time) < 2:
        rig.tracker.add_tracked(encode_tracked(Frame(t, None, robots[:1], [])), t)
        frame = rig.show([circling(t)], robots)
    assert [robot.id for robot in frame.blue] == [1, 2]
    assert abs(frame.ball.pos - circling(t - DT).pos) < 0.05


@pytest.mark.parametrize("epoch", [0, 1.7e9])
def test_the_richer_of_two_tracked_sources_is_followed(epoch):
    tracker, robots = Rig().tracker, [Robot(1, 2j, 0.0), Robot(2, -1 - 1j, 0.0)]
    for n in range(60):
        poor, rich = (
            Frame(n * DT, None, robots[:1], []),
            Frame(epoch + n * DT, Ball(1j), robots, []),
        )
        tracker.add_tracked(encode_tracked(poor, n, "poor"), n * DT)
        tracker.add_tracked(encode_tracked(rich, n, "rich"), n * DT)
    assert (len(tracker.frame().blue), tracker.frame().ball.pos) == (2, 1j)


@pytest.mark.parametrize("offset", [-0.14, -0.1, -0.03, 0.03, 0.1, 0.14])
def test_clocks_that_are_a_little_apart_are_told_apart(offset):
    rig = Rig()
    while (t := rig.time) < 3:
        for image in rig.images(blue=[Robot(1, complex(2 * t - 3, 0), 0.0)]):
            rig.tracker.add_detection(image._replace(time=image.time + offset * image.camera), t)
        if t > 0.5:
            (robot,) = rig.tracker.frame(rig.tracker.clocks.at(t)).blue
            assert abs(robot.pos - (2 * t - 3)) < 0.02


@pytest.mark.parametrize("period", [2, 3, 5, 9])
def test_capture_times_that_wobble_do_not_make_the_ball_faster(period):
    rig, speeds = Rig(), []
    while (t := rig.time) < 2:
        ball = Ball(complex(3.1 * max(t - 0.5, 0) - 4.4, 0))
        error = 0.006 * (rig.count % period) / (period - 1)
        for image in rig.images([ball]):
            rig.tracker.add_detection(image._replace(time=image.time + error), t + error)
        speeds.append(abs(rig.tracker.frame().ball.vel))
    assert max(speeds) < 3.5 and math.isclose(speeds[-1], 3.1, abs_tol=0.3)
