"""Our simulator as a stand-in for grSim and the game controller."""

import time
from cmath import phase
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial

from agents.coach import Kind
from sim.clock import TICK, ticks
from sim.referee.state import Phase
from sim.robot import MAX_ROBOTS
from sim.view import BLUE, TEAM_NAMES, YELLOW, RefereeCommand, Stage
from sim.wheels import FOUR_WHEELS
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.compiled.match import STEP_TICKS
from ssl_gym.engine.settings import Settings
from ssl_gym.live.broadcast import described, detection_of, listed, referee_state_of
from ssl_gym.live.coaching import LiveCoaching
from ssl_gym.live.notices import Notice
from ssl_gym.live.teleports import move_ball, move_robot
from ssl_gym.live.udp import LINUX, LOOPBACK_BROADCAST, Address, Port
from ssl_gym.wire.parsing import MalformedPacket
from ssl_gym.wire.referee import RefereeState, encode_referee
from ssl_gym.wire.simulation import STOP, Reply, decode_control, decode_teleports, encode_reply
from ssl_gym.wire.vision import encode_vision

COMMAND_LIFETIME = ticks(0.25)
GEOMETRY_PERIOD = ticks(0.5)
MIN_SPEED, MAX_SPEED = 0.05, 100.0  # times real time


class Server:
    """One match. `coaches` are blue's and yellow's; blue starts at -x and has the `robots` setting.

    Teleports come in at `control`, and blue's and yellow's commands on the next two ports. With no
    `referee` address the match has no referee at all. With `wait`, it is halted until every remote
    team has been heard.
    """

    def __init__(
        self,
        settings: Settings,
        coaches: Sequence[Coach],
        control: Address,
        vision: Sequence[Address],
        referee: Sequence[Address],
        seed: int = 0,
        wait: bool = False,
    ) -> None:
        self.speed = 1.0  # times real time, as a client has asked
        self.malformed = 0  # datagrams
        self._vision, self._referee, self._wait = vision, referee, wait
        self._remote = [n for n, coach in enumerate(coaches) if coach.kind == Kind.REMOTE]
        self._wheels = [robots.wheels or FOUR_WHEELS for robots in settings.sides]
        self._heard: set[int] = set()
        self._expiry: dict[tuple[int, int], int] = {}  # by colour and id, the tick
        self._count, self._epoch = 0, time.time()
        self._command = (-1, RefereeCommand.HALT), self._epoch  # the latest, and when it was given
        self._unsent = Notice()
        with ExitStack() as stack:
            self._control, *self._teams = (
                stack.enter_context(closing(Port(Address(control.host, control.port + n))))
                for n in range(3)
            )
            self._sender = stack.enter_context(closing(Port()))
            self.batch = Batch(settings, coaches)
            self.batch.reset(seed, colour=BLUE, our_end=-1)
            self._coaching = stack.enter_context(closing(LiveCoaching(self.batch)))
            self.close = stack.pop_all().close
        self.match = self.batch.matches[0]
        self._game = self.match.game
        self._views = [team.seen.referee for team in self.match.teams]
        self._commands = [team.commands.by_id for team in self.match.teams]
        if not referee:
            rules = self.match.game.referee
            rules.phase, rules.command = Phase.OVER, RefereeCommand.FORCE_START
            rules.counter += 1

    @property
    def awaited(self) -> list[str]:
        """The teams that the match is waiting for."""
        return [TEAM_NAMES[n] for n in self._remote if self._wait and n not in self._heard]

    @property
    def refereed(self) -> bool:
        return bool(self._referee)

    @property
    def over(self) -> bool:
        return self.refereed and bool(self.batch.done[0])

    def tick(self) -> None:
        """Take in commands, advance by one tick unless halted, and publish."""
        self._answer(self._control, self._teleport)
        for colour in (BLUE, YELLOW):
            self._answer(self._teams[colour], partial(self._drive, colour))
        for colour, number in [key for key, due in self._expiry.items() if due <= self._count]:
            del self._expiry[colour, number]
            self._commands[colour][number] = STOP
        if not (self.awaited or self.over):
            self._advance()
        self._publish()
        self._count += 1

    def referee_state(self) -> RefereeState:
        """What the game controller says now."""
        names = [coach.name for coach in self.batch.coaches]
        state = referee_state_of(self._game["referee"], self._views, names)
        if self.awaited or self.over:
            stage = Stage.POST_GAME if self.over else state.stage
            counter = state.counter + (1 if self.over else -1)
            state = state._replace(command=RefereeCommand.HALT, counter=counter, stage=stage)
        now = self._epoch + self._count * TICK
        if self._command[0] != (state.counter, state.command):
            self._command = (state.counter, state.command), now
        source = f"ssl-gym {self._epoch:.3f}"
        return state._replace(time=now, command_time=self._command[1], source=source)

    def _advance(self) -> None:
        if not self.refereed:  # to the kernel the match is over, so we count out the steps
            self.match.step_ticks_left = self._count % STEP_TICKS
        self._coaching.take_answers()
        if self.match["step_ticks_left"] == 0:
            self._coaching.begin_step()
        if not self.refereed:
            self.batch.perform(Task.THINK)
        self.batch.requests["ticks"] = self.batch.requests["steps"] = 1
        self.batch.perform(Task.PLAY)

    def _answer(self, port: Port, handle: Callable[[bytes], Reply]) -> None:
        for data, sender in port.receive():
            try:
                reply = handle(data)
            except MalformedPacket as error:
                self.malformed += 1
                reply = Reply({}, [("UNREADABLE", str(error))])
            port.send(encode_reply(reply), sender)

    def _drive(self, colour: int, data: bytes) -> Reply:
        robots = listed(self._game["world"]["squads"][colour], "id", "facing", "has_ball")
        headings = {number: phase(facing) for number, facing, _ in robots}
        drives = decode_control(data, headings, self._wheels[colour])
        if colour not in self._remote:
            name = self.batch.coaches[colour].name
            advice = f"{name} plays {TEAM_NAMES[colour]}; serve with --{TEAM_NAMES[colour]} remote"
            return Reply({}, [("TEAM_NOT_REMOTE", advice)] if drives else [])
        self._heard.add(colour)
        for number, drive in drives.items():
            self._commands[colour][number] = drive
            self._expiry[colour, number] = self._count + COMMAND_LIFETIME
        return Reply({number: has for number, _, has in robots if number in drives}, [])

    def _teleport(self, data: bytes) -> Reply:
        ball, robots, speed, configures = decode_teleports(data)
        world, errors = self.match.game.world, []
        if configures:
            errors.append(("UNSUPPORTED_CONFIG", "give serve a settings file with --config"))
        if any(move.by_force for move in (ball, *robots) if move):
            errors.append(("UNSUPPORTED_BY_FORCE", "it was put there at once"))
        for move in robots[: 2 * MAX_ROBOTS]:
            self.match.game.referee.sheets[move.colour].bench_mask &= ~(1 << move.id)
            if failure := move_robot(world, move):
                errors.append(("NO_SUCH_ROBOT", failure))
        if ball is not None:
            move_ball(world, ball)
        if speed is not None:
            self.speed = min(max(speed, MIN_SPEED), MAX_SPEED)
        if self.awaited:  # no tick will show it
            self.batch.perform(Task.REFRESH)
        return Reply({}, errors)

    def _publish(self) -> None:
        game, count = self._game, self._count
        detection = detection_of(game, self._epoch + count * TICK, count)
        geometry = described(game.world) if count % GEOMETRY_PERIOD == 0 else None
        self._send(encode_vision(detection, geometry), self._vision)
        if self.refereed:
            self._send(encode_referee(self.referee_state()), self._referee)

    def _send(self, data: bytes, addresses: Sequence[Address]) -> None:
        for address in addresses:
            if not self._sender.send(data, address):
                self._unsent.start(f"cannot send to {address}: {self._sender.error}")
        # Of two teams that listen on one loopback port, only one would get the datagram above.
        host, port = addresses[0]
        two_on_one_port = len(self._heard) == 2 and len(addresses) == 1
        if two_on_one_port and LINUX and addresses[0].loopback and host != LOOPBACK_BROADCAST:
            self._sender.send(data, (LOOPBACK_BROADCAST, port))
