"""How well, and how fast, the tracker follows recorded vision.

    python -m benchmarks.tracking FOLDER

FOLDER holds `grsim_vision_divA_noisy.log.gz`, whose pixel fields carry the true positions, and any
other league logs. Its scene: a 3 m/s flat kick in the first 5 s, then a 4 m/s chip at 45 degrees.
"""

import math
import sys
import time
from pathlib import Path

import numpy as np

from ssl_gym.recording.tracked_log import track_log
from ssl_gym.wire.frames import Frame
from ssl_gym.wire.logfile import read_log
from ssl_gym.wire.proto.vision_pb2 import SSL_WrapperPacket

RATE = 60
SETTLING = 15  # frames
TELEPORT = 5 * RATE
FIRST_HOP = 32  # frames

Truth = dict[int, dict[tuple[str, int], complex]]  # by frame, then by object
BALL, HEIGHT = ("ball", 0), ("height", 0)


def read_truth(path: Path) -> Truth:
    """The true positions that grSim writes into the pixel fields, and the height they imply."""
    truth: Truth = {}
    start, cameras = None, {}
    for record in read_log(path):
        packet = SSL_WrapperPacket.FromString(record.payload)
        image = packet.detection
        cameras |= {calib.camera_id: calib for calib in packet.geometry.calib}
        start = image.t_capture if start is None else start
        objects = truth.setdefault(round((image.t_capture - start) * RATE), {})
        groups = {"ball": image.balls, "blue": image.robots_blue, "yellow": image.robots_yellow}
        for name, group in groups.items():
            for seen in group:
                key = name, getattr(seen, "robot_id", 0)
                objects[key] = complex(seen.pixel_x, seen.pixel_y) / 1000
        if image.balls and (calib := cameras.get(image.camera_id)):
            below = complex(calib.derived_camera_world_tx, calib.derived_camera_world_ty) / 1000
            projected = complex(image.balls[0].x, image.balls[0].y) / 1000
            share = 1 - abs(objects[BALL] - below) / abs(projected - below)
            objects[HEIGHT] = share * calib.derived_camera_world_tz / 1000
    return truth


def rms(errors: list[complex]) -> float:
    return float(np.sqrt(np.mean(np.abs(errors) ** 2)))


def grsim_errors(path: Path) -> dict[str, float]:
    """The tracker's errors against a grSim log's own truth, in SI units."""
    truth, frames = read_truth(path), [moment.frame for moment in track_log(path)]
    robots = [
        robot.pos - truth[n][name, robot.id]
        for n, frame in enumerate(frames[SETTLING:], SETTLING)
        for name, team in (("blue", frame.blue), ("yellow", frame.yellow))
        for robot in team
        if (name, robot.id) in truth.get(n, {})
    ]
    seen = [n for n in sorted(truth) if BALL in truth[n]]
    path_of_ball = np.interp(range(len(frames)), seen, [truth[n][BALL] for n in seen])
    speeds = np.abs(np.gradient(path_of_ball)) * RATE
    kick = int(np.argmax(speeds > 1))
    chip = 6 * RATE + int(np.argmax(speeds[6 * RATE :] > 1))
    balls = [frame.ball for frame in frames]
    rolling = [balls[n].pos - path_of_ball[n] for n in range(kick + SETTLING, TELEPORT)]
    later = kick + RATE // 10
    return {
        "robot position, RMS": rms(robots),
        "rolling ball position, RMS": rms(rolling),
        "kick speed 0.1 s after, relative error": abs(abs(balls[later].vel) / speeds[later] - 1),
        "frames of the flat kick taken for a chip": sum(b.z > 0 for b in balls[kick:TELEPORT]),
        **_chip_errors(frames, truth, chip),
    }


def _chip_errors(frames: list[Frame], truth: Truth, start: int) -> dict[str, float]:
    hop = [n for n in range(start, start + FIRST_HOP) if BALL in truth[n]]
    known = next((n for n in hop if frames[n].ball.z > 0), math.inf)
    flying = [(frames[n].ball, truth[n]) for n in hop if n >= known]
    return {
        "time to recognise the chip": (known - start) / RATE,
        "chip height from then on, RMS": rms([ball.z - true[HEIGHT] for ball, true in flying]),
        "chip position from then on, RMS": rms([ball.pos - true[BALL] for ball, true in flying]),
    }


def main(folder: Path) -> None:
    for path in sorted(folder.glob("*.log.gz")):
        next(track_log(path))  # loads the compiled code
        started = time.process_time()
        balls = [moment.frame.ball for moment in track_log(path)]
        cost = (time.process_time() - started) / len(balls)
        balls = [ball for ball in balls[SETTLING:] if ball]
        print(
            f"{path.name}: {cost * 1e3:.2f} ms of CPU a frame, "
            f"ball at up to {max(abs(ball.vel) for ball in balls):.3f} m/s "
            f"and {max(ball.z for ball in balls):.2f} m high"
        )
    for name, value in grsim_errors(folder / "grsim_vision_divA_noisy.log.gz").items():
        print(f"{name}: {value:.4g}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
