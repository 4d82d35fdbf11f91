"""The tracker: vision packets in, one `Frame` out."""

import math
from collections.abc import Callable

from ssl_gym.tracking.ball import BallTrack
from ssl_gym.tracking.camera_clocks import MAX_CAMERAS, CameraClocks
from ssl_gym.tracking.flight import Sighting
from ssl_gym.tracking.robots import RobotTracks
from ssl_gym.wire.frames import Ball, Detection, Frame
from ssl_gym.wire.geometry import Camera, Geometry
from ssl_gym.wire.vision import decode_tracked, decode_vision

SOURCE_TIMEOUT = 0.15  # s of silence before a source of tracked vision is given up
OFF_FIELD = 1.0  # m beyond the boundary, where nothing is part of the match
_TRACKED_CAMERA = -1


class Tracker:
    """Merges raw vision from any number of cameras, or passes on tracked vision while that comes.

    Every `now` is a time of receipt in seconds, on any one steady local clock. Frames carry times
    on `timeline`. A packet that cannot be read raises `MalformedPacket` and changes nothing.
    `before_frame` is called with the time of each image just before it is taken in.
    """

    def __init__(self, before_frame: Callable[[float], None] = lambda time: None) -> None:
        self._before_frame = before_frame
        self.clocks = CameraClocks()
        self.geometry: Geometry | None = None
        self._cameras: dict[int, Camera] = {}
        self._corner = complex(math.inf, math.inf)  # of all that is part of the match
        self.robots = RobotTracks()
        self.ball = BallTrack(self.robots.noise)
        self._source = ""
        self._tracked: Frame | None = None
        self._tracked_arrival = -math.inf

    def add_vision(self, data: bytes, now: float) -> None:
        """Take in a raw vision packet."""
        detection, geometry = decode_vision(data)
        if geometry is not None:
            self.add_geometry(geometry)
        if detection is not None:
            self.add_detection(detection, now)

    def add_tracked(self, data: bytes, now: float) -> None:
        """Take in a tracked vision packet, unless another source is being followed."""
        source, frame = decode_tracked(data)
        following = now - self._tracked_arrival < SOURCE_TIMEOUT
        if frame is None or (following and source != self._source):
            return
        time = self.clocks.place(_TRACKED_CAMERA, 0, frame.time, now)
        if time is not None and (self._tracked is None or time > self._tracked.time):
            self._before_frame(time)
            self._source, self._tracked_arrival = source, now
            self._tracked = frame._replace(time=time)

    def add_geometry(self, geometry: Geometry) -> None:
        """Take the field, the ball models and the cameras' places."""
        self.geometry = geometry
        margin = geometry.boundary + OFF_FIELD
        self._corner = complex(geometry.length / 2 + margin, geometry.width / 2 + margin)
        self.robots.confine(self._corner)
        ball = self.ball.filter
        ball.straight, ball.chip = geometry.straight or ball.straight, geometry.chip or ball.chip
        for camera in geometry.cameras:  # grSim describes one camera a packet
            if camera.id in self._cameras or len(self._cameras) < MAX_CAMERAS:
                self._cameras[camera.id] = camera

    def add_detection(self, detection: Detection, now: float) -> None:
        """Take in what one camera saw."""
        if now - self._tracked_arrival < SOURCE_TIMEOUT:
            return
        camera = detection.camera
        time = self.clocks.place(camera, detection.number, detection.time, now)
        if time is None:
            return
        self._before_frame(time)
        self._tracked = None
        self.robots.see(detection, time)
        balls = [self._sighting(ball, camera, time) for ball in detection.balls]
        if balls := [ball for ball in balls if self._near_field(ball.pos)]:
            self.ball.see(balls, detection.blue + detection.yellow)

    def frame(self, time: float | None = None, holder: tuple[int, int] | None = None) -> Frame:
        """The field as of the newest camera frame, or rolled forward to a `time` soon after it.

        `holder`, the colour and id of a robot whose sensor feels the ball, places a hidden ball.
        """
        time = self.clocks.latest if time is None else time
        if self._tracked is not None:
            return _extrapolated(self._tracked, time)
        teams = self.robots.at(time)
        if self.ball.hidden(time):
            holding = (
                [robot for robot in teams[holder[0]] if robot.id == holder[1]] if holder else []
            )
            self.ball.follow_unseen(time, teams[0] + teams[1], holding[0] if holding else None)
        return Frame(time, self.ball.at(time), *teams)

    def _sighting(self, ball: Ball, camera_id: int, time: float) -> Sighting:
        camera = None if ball.z else self._cameras.get(camera_id)
        lean = (ball.pos - camera.pos) / camera.height if camera else None
        return Sighting(time, camera_id, ball.pos, lean, ball.z)

    def _near_field(self, pos: complex) -> bool:
        return abs(pos.real) < self._corner.real and abs(pos.imag) < self._corner.imag


def _extrapolated(frame: Frame, time: float) -> Frame:
    dt = min(time - frame.time, SOURCE_TIMEOUT)
    if not dt:
        return frame
    blue, yellow = (
        [r._replace(pos=r.pos + r.vel * dt, heading=r.heading + r.spin * dt) for r in robots]
        for robots in (frame.blue, frame.yellow)
    )
    ball = frame.ball and frame.ball._replace(pos=frame.ball.pos + frame.ball.vel * dt)
    return Frame(time, ball, blue, yellow)
