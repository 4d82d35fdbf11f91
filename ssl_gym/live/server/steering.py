"""What other programs may do to a simulated match: drive its robots, and move things about."""

from cmath import phase
from collections.abc import Mapping

from sim.ball import airborne
from sim.clock import ticks
from sim.robot import MAX_ROBOTS
from sim.view import TEAM_NAMES
from sim.wheels import FOUR_WHEELS
from sim.world import Contact
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.commands import CommandTable
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.live.server.broadcast import listed
from ssl_gym.live.server.teleports import move_ball, move_robot
from ssl_gym.wire.grsim import RobotStatus
from ssl_gym.wire.simulation import STOP, DriveCommand, Reply, Teleports, decode_control

COMMAND_LIFETIME = ticks(0.25)
KICK_REPORTED = 10  # ticks for which a status says that a robot has kicked, as in grSim


class Steering:
    """The one match of `batch`. `remote` are the colours that take Commands from outside."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.match = batch, batch.matches[0]
        sides = [self.match.us ^ colour for colour in range(2)]
        self.coaches = [batch.coaches[side] for side in sides]  # by colour, like all here
        self.remote = [n for n, coach in enumerate(self.coaches) if coach.driven_outside]
        self._wheels = [batch.settings.sides[side].wheels or FOUR_WHEELS for side in sides]
        self._squads = list(self.match.game.world.squads)
        self._commands = [CommandTable(team.commands) for team in self.match.teams]
        self._expiry: list[dict[int, int]] = [{}, {}]  # by id, the tick
        self._tick = 0
        for colour in self.remote:
            self._commands[colour].clear()

    def decode(self, colour: int, data: bytes) -> dict[int, DriveCommand]:
        """A `RobotControl` of one team."""
        robots = listed(self._squads[colour], "id", "facing")
        headings = {number: phase(facing) for number, facing in robots}
        return decode_control(data, headings, self._wheels[colour])

    def drive(self, colour: int, drives: Mapping[int, DriveCommand], lifetime: int = 0) -> Reply:
        """Obey a team's commands, for `lifetime` ticks at least."""
        if colour not in self.remote:
            team = TEAM_NAMES[colour]
            advice = f"{self.coaches[colour].name} plays {team}; serve with --{team} remote"
            return Reply({}, [("TEAM_NOT_REMOTE", advice)] if drives else [])
        commands, due = self._commands[colour], self._tick + max(lifetime, COMMAND_LIFETIME)
        for number, drive in drives.items():
            commands[number] = drive
        self._expiry[colour].update(dict.fromkeys(drives, due))
        return Reply({n: has for n, has in self.sensors(colour).items() if n in drives}, [])

    def expire_commands(self) -> None:
        """Once a tick: stop the robots that have not been told anything lately."""
        for commands, expiry in zip(self._commands, self._expiry, strict=True):
            for number in [number for number, due in expiry.items() if due <= self._tick]:
                del expiry[number]
                commands[number] = STOP
        self._tick += 1

    def sensors(self, colour: int) -> dict[int, bool]:
        """Whether each robot of a team feels the ball."""
        return dict(listed(self._squads[colour], "id", "has_ball"))

    def status(self, colour: int) -> dict[int, RobotStatus]:
        """The same, and who has just kicked."""
        game = self.match.game
        touch, chipped = game.world.touch, bool(airborne(game.world.ball))
        robots = {n: RobotStatus(has_ball) for n, has_ball in self.sensors(colour).items()}
        kicked = touch.kind == Contact.KICK and game.world.tick - touch.tick < KICK_REPORTED
        if kicked and touch.team == colour and touch.id in robots:
            robots[int(touch.id)] = RobotStatus(False, not chipped, chipped)
        return robots

    def teleport(self, teleports: Teleports, at_once: bool) -> Reply:
        """Move things. With `at_once` the cameras show it without another tick."""
        ball, robots, _, configures = teleports
        game, errors = self.match.game, []
        if configures:
            errors.append(("UNSUPPORTED_CONFIG", "give serve a settings file with --config"))
        if any(move.by_force for move in (ball, *robots) if move):
            errors.append(("UNSUPPORTED_BY_FORCE", "it was put there at once"))
        for move in robots[: 2 * MAX_ROBOTS]:
            game.referee.sheets[move.colour].bench_mask &= ~(1 << move.id)
            if failure := move_robot(game.world, move):
                errors.append(("NO_SUCH_ROBOT", failure))
        if ball is not None:
            move_ball(game.world, ball)
        if at_once and (ball or robots):
            self.batch.perform(Task.REFRESH)
        return Reply({}, errors)
