"""Staged duels for the ball, here and in another simulator: how many are kept, won and loose.

Both robots follow commands that were fixed beforehand, so only the contacts can differ. At the end
they back apart with their dribblers on, and the ball is the one's who still has it.
"""

import argparse
import cmath
import math
import socket
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.clock import TICK, ticks
from sim.record import dtype_of
from sim.robot import Command
from sim.view import BLUE, YELLOW
from ssl_gym.engine.batch import UNLIMITED, Batch
from ssl_gym.engine.coach import remote_coach
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings
from ssl_gym.wire.simulation import (
    BallTeleport,
    DriveCommand,
    RobotTeleport,
    encode_control,
    encode_teleports,
)
from ssl_gym.wire.vision import decode_vision

OUTCOMES = ("kept", "won", "loose")
BEARINGS = {"front": (0, 35), "side": (55, 115), "behind": (140, 180)}  # degrees off the carrier
DUELS = [
    f"{side} {pace}{turn}"
    for side in BEARINGS
    for pace in ("standing", "moving")
    for turn in ("", " turning")
]
KINDS = [
    *DUELS,
    "front standing hull",  # the challenger comes sideways or backwards
    "front moving hull",
    "front standing kick",  # into the pinch
    "front standing chip",
    "hopping",  # the challenger chips the ball to a carrier that waits for it
    "front standing twist",  # the carrier spins on the spot in the pinch
]
MEETING, PARTING, END = 1.5, 2.4, 3.4  # s
TIMES = np.arange(ticks(END)) * TICK
SEAT = 0.0915  # m from a robot's centre to a ball on its dribbler, in ER-Force's simulator
AT_SEAT = 0.035  # m
RAMP = 0.4  # s in which a robot reaches its speed
RPM = 10_000.0


class Duel(NamedTuple):
    """Arrays of two are the carrier's and the challenger's."""

    ball: complex
    places: np.ndarray
    headings: np.ndarray
    commands: np.ndarray  # by tick and robot
    colours: tuple[int, int] = (BLUE, YELLOW)


class Scene(NamedTuple):
    """Where everything is."""

    ball: complex
    places: np.ndarray
    headings: np.ndarray

    @property
    def outcome(self) -> str:
        gaps = abs(self.places + SEAT * np.exp(1j * self.headings) - self.ball)
        return OUTCOMES[gaps.argmin()] if gaps.min() < AT_SEAT else "loose"


def _pulse(start: float, end: float, ramp: float = RAMP) -> np.ndarray:
    """Rises from 0 to 1 after `start`, and is back at 0 by `end`."""
    return np.clip(np.minimum(TIMES - start, end - TIMES) / ramp, 0, 1)


def stage(kind: str, rng: np.random.Generator) -> Duel:
    """One duel of a kind, with its angles, speeds and timing drawn."""
    if kind == "hopping":
        return _stage_hop(rng)
    words, commands = kind.split(), np.zeros((len(TIMES), 2), dtype_of(Command))
    commands["dribbler"] = RPM
    speed = rng.uniform(0.3, 0.8) * ("moving" in words)
    pace = speed * _pulse(0.4, PARTING) + 0.1 * _pulse(0.0, 0.3, 0.1)
    begins, rate = MEETING - rng.uniform(0.0, 0.4), rng.choice([-1, 1]) * rng.uniform(2, 4)
    spin = rate * _pulse(begins, PARTING, 0.25) * ("turning" in words)
    turned = np.exp(-1j * np.cumsum(spin) * TICK)
    commands["velocity"][:, 0], commands["spin"][:, 0] = pace * turned - 1j * spin * SEAT, spin
    meeting = pace[TIMES < MEETING].sum() * TICK
    way = -cmath.rect(1, rng.choice([-1, 1]) * math.radians(rng.uniform(*BEARINGS[words[0]])))
    run = (rng.uniform(0.3, 0.8) + max(speed * way.real, 0)) * _pulse(0.4, PARTING)
    start = meeting + way * complex(
        -SEAT - run[TIMES < MEETING].sum() * TICK, rng.uniform(-0.03, 0.03)
    )
    start -= way * 2 * SEAT * (words[0] == "behind")  # it meets the carrier's back
    askew = cmath.rect(1, rng.uniform(1, 2 * math.pi - 1)) if "hull" in words else 1
    commands["velocity"][:, 1] = run / askew
    if "kick" in words or "chip" in words:
        kicks = (TIMES > MEETING + 0.2) & (TIMES < MEETING + 0.4)
        commands["kick_speed"][kicks, 0] = rng.uniform(3, 5)
        commands["kick_angle"][kicks, 0] = 45 * ("chip" in words)
    if "twist" in words:
        commands["spin"][:, 0] = rate * 2.5 * _pulse(MEETING + 0.2, MEETING + 0.55, 0.17)
    commands["velocity"] -= 0.3 * _pulse(PARTING, END)[:, np.newaxis] / np.array([1, askew])
    return Duel(0j, np.array([-SEAT - 0.001, start]), np.angle([1, way * askew]), commands)


def _stage_hop(rng: np.random.Generator) -> Duel:
    commands, speed = np.zeros((len(TIMES), 2), dtype_of(Command)), rng.uniform(2.5, 4)
    commands["dribbler"], commands["velocity"][:, 1] = RPM, 0.1 * _pulse(0.0, 0.3, 0.1)
    kicks = (TIMES > 0.5) & (TIMES < 0.7)
    commands["kick_speed"][kicks, 1], commands["kick_angle"][kicks, 1] = speed, 45
    distance = speed**2 / 9.81 * rng.uniform(1.3, 2.0)  # from the second hop until it rolls
    places = np.array([complex(-SEAT - distance, rng.uniform(-0.01, 0.01)), SEAT + 0.001])
    return Duel(0j, places, np.array([0, math.pi]), commands)


def staged(kind: str, count: int, seed: int) -> list[Duel]:
    """The duels of one kind. The colours take turns, as a physics engine may favour one."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    return [stage(kind, rng)._replace(colours=(n % 2, 1 - n % 2)) for n in range(count)]


def play_here(duels: Sequence[Duel], world: str = "erforce") -> list[Scene]:
    """How the duels end in one of our worlds."""
    settings = load_settings(world=world, scenario="one_on_one")
    batch = Batch(settings, [remote_coach()] * 2, len(duels))
    batch.reset(np.arange(len(duels)), our_end=-1)  # here neither colour is favoured
    game = batch.matches["game"]
    game["ending"], game["drill"]["success"] = (0, False, False), 0
    ball, squads = game["world"]["ball"], game["world"]["squads"]
    robots = squads["robots"][:, :, 0]
    squads["count"], robots["id"], ball["pos"] = 1, 1, [duel.ball for duel in duels]
    robots["pos"] = [duel.places for duel in duels]
    robots["facing"] = np.exp(1j * np.array([duel.headings for duel in duels]))
    batch.perform(Task.REFRESH)
    batch.prepare_step(steps=UNLIMITED, ticks=1)
    rows = batch.matches["teams"]["commands"]
    for commands in np.stack([duel.commands for duel in duels], axis=1):
        velocity = commands["velocity"]
        rows["velocity"]["x"][..., 1], rows["velocity"]["y"][..., 1] = velocity.real, velocity.imag
        for name in DriveCommand._fields[1:]:
            rows[name][..., 1] = commands[name]
        batch.perform(Task.PLAY)
    return list(map(Scene, ball["pos"], robots["pos"], np.angle(robots["facing"])))


class Simulator:
    """One on this computer that speaks the league's protocol, and sends its images to loopback."""

    def __init__(self, control_port: int, vision_port: int) -> None:
        self._port, self._socket = control_port, socket.socket(type=socket.SOCK_DGRAM)
        self._vision = socket.socket(type=socket.SOCK_DGRAM)
        self._vision.bind(("127.0.0.1", vision_port))
        self._vision.settimeout(10)
        others = [(colour, n) for colour in (BLUE, YELLOW) for n in range(11) if n != 1]
        self._send(0, encode_teleports(None, [RobotTeleport(*n, present=False) for n in others]))

    def play(self, duel: Duel) -> list[Scene]:
        """Each image of one duel."""
        at_rest = np.zeros_like(duel.commands[: ticks(0.3)])
        robots = [
            RobotTeleport(colour, 1, place.real, place.imag, heading, 0, 0, 0)
            for colour, place, heading in zip(duel.colours, duel.places, duel.headings, strict=True)
        ]
        for spot in (2 + 2j, duel.ball):  # the ball comes last, once the dribblers have stopped
            ball = BallTeleport(spot.real, spot.imag, vx=0, vy=0)
            self._send(0, encode_teleports(ball, robots))
            self._follow(duel, at_rest)
        return self._follow(duel, duel.commands)

    def _follow(self, duel: Duel, commands: np.ndarray) -> list[Scene]:
        scenes, start, scene = [], None, Scene(*duel[:3])
        while True:
            image = decode_vision(self._vision.recv(65535)).detection
            if image is None:
                continue
            start = image.time if start is None else start
            tick = round((image.time - start) / TICK)
            due = commands[min(tick, len(commands) - 1)].tolist()
            for colour, command in zip(duel.colours, due, strict=True):
                self._send(1 + colour, encode_control({1: DriveCommand(*command)}))
            if image.balls and len(robots := image.blue + image.yellow) == 2:
                places, headings = np.array([robots[colour][1:3] for colour in duel.colours]).T
                scene = Scene(image.balls[0].pos, places, headings.real)
            scenes.append(scene)
            if tick >= len(commands):
                return scenes

    def _send(self, offset: int, data: bytes) -> None:
        self._socket.sendto(data, ("127.0.0.1", self._port + offset))


def shares(scenes: Sequence[Scene]) -> np.ndarray:
    """Of each of the OUTCOMES."""
    outcomes = [scene.outcome for scene in scenes]
    return np.array([outcomes.count(name) for name in OUTCOMES]) / len(scenes)


def main() -> None:
    """Print a row for each kind."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duels", type=int, default=100, help="of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--world", default="erforce")
    parser.add_argument("--simulator", type=int, metavar="PORT", help="its control port")
    parser.add_argument("--vision", type=int, default=10020, metavar="PORT")
    args = parser.parse_args()
    simulator = Simulator(args.simulator, args.vision) if args.simulator else None
    print(f"{'':24}{' '.join(OUTCOMES)} here" + ", and there" * bool(simulator))
    for kind in KINDS:
        duels = staged(kind, args.duels, args.seed)
        rows = [shares(play_here(duels, args.world))]
        if simulator:
            rows.append(shares([simulator.play(duel)[-1] for duel in duels]))
        columns = (" ".join(f"{share:.2f}" for share in row) for row in rows)
        print(f"{kind:24}{'    '.join(columns)}", flush=True)


if __name__ == "__main__":
    main()
