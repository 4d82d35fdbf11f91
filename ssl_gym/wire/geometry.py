"""The geometry part of a vision packet: the field, the ball models and where the cameras hang."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ssl_gym.wire.parsing import MM, MalformedPacket, sane
from ssl_gym.wire.proto.vision_pb2 import SSL_GeometryData

LINE_THICKNESS = 0.01
MIN_FIELD_SIZE = 0.5
MAX_FIELD_SIZE = 100.0
MIN_CAMERA_HEIGHT = 0.5


class StraightModel(NamedTuple):
    """A flat kick. Both decelerations are positive, in m/s^2."""

    slide: float
    roll: float
    switch: float  # share of the kick speed at which rolling starts


ERFORCE = StraightModel(3.9, 0.35, 0.69)  # as that simulator announces it


class ChipModel(NamedTuple):
    """The shares of its speed that a chip keeps at a bounce."""

    first_hop: float
    other_hops: float
    vertical: float


class Camera(NamedTuple):
    """Where a camera hangs."""

    id: int
    pos: complex
    height: float


class Geometry(NamedTuple):
    """A field, in metres. None stands for what the packet left out or gave an absurd value."""

    length: float
    width: float
    goal_width: float
    goal_depth: float
    boundary: float
    defense_depth: float | None = None
    defense_width: float | None = None
    center_radius: float | None = None
    straight: StraightModel | None = None
    chip: ChipModel | None = None
    cameras: tuple[Camera, ...] = ()
    simulator: str = ""  # "grsim" or "erforce", if the packet gives its sender away
    penalty_distance: float | None = None  # from the mark to the attacked goal
    goal_boundary: float | None = None  # from a goal line to the wall, if not `boundary`
    substitution_depth: float | None = None  # of the strip along that wall

    @property
    def behind_goal(self) -> float:
        """From a goal line to the wall."""
        return self.goal_boundary or self.boundary


def read_geometry(message: Any) -> Geometry:
    """The values in an `SSL_GeometryData`."""
    return _read(message.SerializeToString())


@lru_cache(maxsize=16)  # senders repeat themselves, some in every frame
def _read(data: bytes) -> Geometry:
    message = SSL_GeometryData.FromString(data)
    field = message.field
    length, width = field.field_length / MM, field.field_width / MM
    goal_width = field.goal_width / MM
    if not (min(length, width) >= MIN_FIELD_SIZE and max(length, width) <= MAX_FIELD_SIZE):
        raise MalformedPacket(f"a field of {length:g} by {width:g} m")
    if not 0 < goal_width < width:
        raise MalformedPacket(f"a goal {goal_width:g} m wide")
    defense_depth, defense_width = _defense_area(field)
    return Geometry(
        length,
        width,
        goal_width,
        max(field.goal_depth / MM, 0.0),
        max(field.boundary_width / MM, 0.0),
        _within(defense_depth, length / 2),
        _within(defense_width, width),
        _within(_center_radius(field), width / 2),
        _straight_model(message.models.straight_two_phase),
        _chip_model(message.models.chip_fixed_loss),
        tuple(_cameras(message.calib)),
        _simulator(message),
        _within(field.goal_center_to_penalty_mark, length),
        _within(field.boundary_width_goal_line, length),
        _substitution_depth(field),
    )


def _within(millimetres: float, limit: float) -> float | None:
    return millimetres / MM if 0 < millimetres / MM < limit else None


def _substitution_depth(field: Any) -> float | None:
    depth = field.goal_substitution_area_width / MM
    return depth if field.HasField("goal_substitution_area_width") and 0 <= depth < 10 else None


def _defense_area(field: Any) -> tuple[float, float]:
    if field.penalty_area_depth > 0 and field.penalty_area_width > 0:
        return field.penalty_area_depth, field.penalty_area_width
    for line in field.field_lines:  # simulators and old senders give only the lines
        if line.name in ("LeftPenaltyStretch", "RightPenaltyStretch"):
            return field.field_length / 2 - abs(line.p1.x), abs(line.p1.y - line.p2.y)
    return 0.0, 0.0


def _center_radius(field: Any) -> float:
    arcs = (arc.radius for arc in field.field_arcs if arc.name == "CenterCircle")
    return field.center_circle_radius or next(arcs, 0.0)


def _straight_model(message: Any) -> StraightModel | None:
    model = StraightModel(abs(message.acc_slide), abs(message.acc_roll), message.k_switch)
    valid = sane(*model) and 0.01 <= model.roll <= model.slide and 0 < model.switch <= 1
    return model if valid else None


def _chip_model(message: Any) -> ChipModel | None:
    model = ChipModel(
        message.damping_xy_first_hop, message.damping_xy_other_hops, message.damping_z
    )
    return model if all(0 < share <= 1 for share in model) and model.vertical < 1 else None


def _cameras(calibrations: Any) -> Iterator[Camera]:
    for calib in calibrations:
        pos = complex(calib.derived_camera_world_tx, calib.derived_camera_world_ty) / MM
        height = calib.derived_camera_world_tz / MM
        if sane(pos, height) and height >= MIN_CAMERA_HEIGHT:
            yield Camera(calib.camera_id, pos, height)


def _simulator(message: Any) -> str:
    """Both league simulators send an impossible rotation. ER-Force's has one fixed ball model."""
    if not any(map(_is_dummy, message.calib)):
        return ""
    model = _straight_model(message.models.straight_two_phase)
    return "erforce" if model and math.dist(model, ERFORCE) < 1e-4 else "grsim"


def _is_dummy(calib: Any) -> bool:
    return calib.q0 == calib.q1 == calib.q2 == calib.q3 and abs(calib.q0 - 0.7) < 1e-6


def write_geometry(geometry: Geometry) -> dict[str, Any]:
    """The fields of an `SSL_GeometryData`, with the painted lines that older readers rely on."""
    sizes = {
        "field_length": geometry.length,
        "field_width": geometry.width,
        "goal_width": geometry.goal_width,
        "goal_depth": geometry.goal_depth,
        "boundary_width": geometry.boundary,
        "penalty_area_depth": geometry.defense_depth,
        "penalty_area_width": geometry.defense_width,
        "center_circle_radius": geometry.center_radius,
        "goal_center_to_penalty_mark": geometry.penalty_distance,
        "boundary_width_goal_line": geometry.goal_boundary,
        "goal_substitution_area_width": geometry.substitution_depth,
        "line_thickness": LINE_THICKNESS,
    }
    field: dict[str, Any] = {k: round(v * MM) for k, v in sizes.items() if v is not None}
    field["field_lines"] = [
        _shape(name, kind, p1=_point(start), p2=_point(end))
        for kind, (name, start, end) in enumerate(_lines(geometry), start=2)
    ]
    if geometry.center_radius:
        circle = {"center": _point(0), "radius": geometry.center_radius * MM}
        field["field_arcs"] = [_shape("CenterCircle", 1, a1=0, a2=math.tau, **circle)]
    calib = [_calibration(camera) for camera in geometry.cameras]
    return {"field": field, "calib": calib, "models": _models(geometry)}


def _point(point: complex) -> dict[str, float]:
    return {"x": point.real * MM, "y": point.imag * MM}


def _shape(name: str, kind: int, **fields: Any) -> dict[str, Any]:
    return {"name": name, "type": kind, "thickness": LINE_THICKNESS * MM, **fields}


def _lines(geometry: Geometry) -> Iterator[tuple[str, complex, complex]]:
    """The lines in the order of the protocol's shape types."""
    end, side = geometry.length / 2, 1j * geometry.width / 2
    yield "TopTouchLine", -end + side, end + side
    yield "BottomTouchLine", -end - side, end - side
    yield "LeftGoalLine", -end - side, -end + side
    yield "RightGoalLine", end - side, end + side
    yield "HalfwayLine", -side, side
    yield "CenterLine", -end, end
    if geometry.defense_depth and geometry.defense_width:
        front, edge = end - geometry.defense_depth, 1j * geometry.defense_width / 2
        yield "LeftPenaltyStretch", -front - edge, -front + edge
        yield "RightPenaltyStretch", front - edge, front + edge
        yield "LeftFieldLeftPenaltyStretch", -end - edge, -front - edge
        yield "LeftFieldRightPenaltyStretch", -end + edge, -front + edge
        yield "RightFieldLeftPenaltyStretch", end + edge, front + edge
        yield "RightFieldRightPenaltyStretch", end - edge, front - edge


def _calibration(camera: Camera) -> dict[str, Any]:
    """A pinhole camera that looks straight down: half a turn about x."""
    x, y, z = camera.pos.real * MM, camera.pos.imag * MM, camera.height * MM
    return {
        "camera_id": camera.id,
        **{"focal_length": 400, "principal_point_x": 0, "principal_point_y": 0, "distortion": 0},
        **{"q0": 1, "q1": 0, "q2": 0, "q3": 0, "tx": -x, "ty": y, "tz": z},
        "derived_camera_world_tx": x,
        "derived_camera_world_ty": y,
        "derived_camera_world_tz": z,
    }


def _models(geometry: Geometry) -> dict[str, Any]:
    models = {}
    if straight := geometry.straight:
        models["straight_two_phase"] = {
            "acc_slide": -straight.slide,
            "acc_roll": -straight.roll,
            "k_switch": straight.switch,
        }
    if chip := geometry.chip:
        models["chip_fixed_loss"] = {
            "damping_xy_first_hop": chip.first_hop,
            "damping_xy_other_hops": chip.other_hops,
            "damping_z": chip.vertical,
        }
    return models
