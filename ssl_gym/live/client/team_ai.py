"""The team that training used, driven by tracked frames and referee packets instead of a World."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.coaching.coach import Kind
from agents.coaching.robot_control.handover import release_robots
from sim.ball import BALL_RADIUS
from sim.clock import TICK, ticks
from sim.config.hardware import expected_hardware, expected_spec
from sim.config.settings import BallSettings
from sim.config.table import Table
from sim.hardware import Hardware, fit_together
from sim.lanes import each
from sim.record import clear, copy_into
from sim.referee.state import Phase
from sim.robot import MAX_ROBOTS, NOBODY, ROBOT_RADIUS, index_of, mouth
from sim.scenario import OURS
from sim.view import BLUE, RefereeCommand
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.commands import CommandTable
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.compiled.match import STEP_TICKS, PlayCounts
from ssl_gym.engine.lineups import LineupWriter
from ssl_gym.engine.settings import Settings, load_settings, substitution_depth_on
from ssl_gym.live.client.coaching import LiveCoaching
from ssl_gym.recording.scene import geometry_of
from ssl_gym.wire.frames import Frame, SeenRobot
from ssl_gym.wire.geometry import Geometry
from ssl_gym.wire.referee import RefereeState
from ssl_gym.wire.simulation import DriveCommand

KICKER_REACH = 0.008  # m from its seat on the dribbler
NO_COUNT = {"count": None}
MAX_LATENCY = 0.25  # s that the team can make up for
USUAL_ACTION_TIME = 10.0  # s for a restart, where the referee's packet does not say
UNTIMED = 150.0  # s left in the stage, likewise
PARTS = {"kicker": "kick_speed", "dribbler": "grip"}  # that can break, and what is 0 then


class TeamAI:
    """One team's mind. Creating it compiles or loads the kernel, so no later call is slow.

    The settings describe the robots, and may give the field before a geometry packet does.
    `reserves` are the coaches that an operator may change to.
    """

    def __init__(
        self,
        settings: Settings,
        coach: Coach,
        colour: int,
        max_speed: float | None = None,
        latency: float | None = None,
        seed: int = 0,
        reserves: Sequence[Coach] = (),
    ) -> None:
        self.colour, self.driven_outside = colour, coach.driven_outside
        self._settings, self._max_speed, self._latency = settings, max_speed, latency
        idle = Coach("idle", Kind.IDLE, coach.playbook)
        self._batch = Batch(settings, (coach, idle))
        self._batch.reset(seed, colour=colour)
        self._coaching = LiveCoaching(self._batch, reserves)
        self.close = self._coaching.close
        self.team = self._batch.matches[0].teams[colour]
        release_robots(self.team)  # those of the reset are not on this field
        clear(self.team.seen.drill)
        # Reaching a record's field as an attribute takes microseconds, so each tick's are kept.
        self._view: Any = self.team.seen
        self._ball, self._message = self._view.ball, self._view.referee
        self._ours, self._theirs = LineupWriter(self._view.ours), LineupWriter(self._view.theirs)
        self._phase: Any = np.asarray(self.team.situation)["phase"]
        self._commands = CommandTable(self.team.commands)
        self._ids: list[int] = []
        self._geometry: Geometry | None = None
        self._coach_ticks_left = self._action_ticks_left = 0
        self._heard: tuple[object, ...] = ()
        self._counter = 1000  # above any that the reset has shown the team
        self._command_time = 0.0
        self.broken: dict[int, frozenset[str]] = {}  # PARTS, by robot id
        self._brief("")
        _take_means(self.team.ball_model, settings.ball)

    @property
    def coach(self) -> Coach:
        """The one that was given, until it fails."""
        return self._batch.coaches[OURS]

    @property
    def given_field(self) -> Geometry | None:
        """The settings' own, unless it is only the default."""
        return geometry_of(self._batch.matches[0].game.world) if self._settings.give_field else None

    @property
    def knows_field(self) -> bool:
        """Whether the field's size is more than a default."""
        return self._geometry is not None or self._settings.give_field

    @property
    def play(self) -> str:
        """The name of the play in force."""
        index = self.team.play_index
        return "none" if index == NOBODY else self.coach.playbook.names[index]

    @property
    def play_counts(self) -> PlayCounts:
        """How often each play has been called."""
        return self._batch.matches[0].play_counts[OURS]

    @property
    def coach_names(self) -> tuple[str, ...]:
        """The coach and the reserves, without any that has failed."""
        return tuple(self._coaching.choices)

    @property
    def forced(self) -> int | None:
        """The play that an operator holds."""
        return self._coaching.forced

    @property
    def benched(self) -> list[int]:
        """The ids that an operator has taken out of play."""
        return list(each(int(self.team.bench_mask)))

    @property
    def observation(self) -> np.ndarray:
        """What the coach sees."""
        return self._batch.observations[OURS][0]

    def force(self, play: int | None) -> None:
        """Hold a play from the next tick on, or with None hand back to the coach."""
        self._coaching.force(play)
        self._coach_ticks_left = 0

    def change_coach(self, name: str) -> None:
        """Go on under one of the `coach_names`. That ends a forced play."""
        self._coaching.change(name)
        self._coach_ticks_left = self._action_ticks_left = 0

    def bench(self, number: int, benched: bool) -> None:
        """Have a robot leave the field as one too many would, or let it back."""
        self.team.bench_mask = self.team.bench_mask & ~(1 << number) | benched << number

    def mark(self, number: int, part: str, broken: bool) -> None:
        """Tell the team that one of a robot's PARTS is broken, or works again."""
        parts = self.broken.get(number, frozenset())
        self.broken[number] = parts | {part} if broken else parts - {part}
        self._equip(number)

    def snapshot(self, turn: float) -> bytes:
        """The Match record, for drawing what the team means to do. `turn` is as for `see`."""
        game = self._batch.matches["game"]
        game["referee"]["blue_end"] = -turn if self.colour == BLUE else turn
        ball = game["world"]["ball"]
        ball[0] = self.team.ball
        ball["pos"] *= turn
        ball["vel"] *= turn
        return self._batch.save()

    def learn(self, geometry: Geometry) -> None:
        """Take the field from a geometry packet, and whatever the settings leave at its default."""
        known, self._geometry = self._geometry, geometry
        if known is geometry or (known and known == geometry._replace(cameras=known.cameras)):
            return
        self._learn_field(geometry)
        if self._settings.ball == BallSettings.model_validate({}):
            model = self.team.ball_model
            if geometry.straight:
                model.slide, model.roll, model.switch = geometry.straight
            if geometry.chip:
                model.chip_first_hop, model.chip_other_hops, vertical = geometry.chip
                model.chip_vertical = min(vertical, 0.9)
        self._brief(geometry.simulator)

    def see(self, frame: Frame, turn: float, holders: set[int], strangers: set[int]) -> None:
        """Fill in the View. `turn` is -1 to turn the field by 180 degrees, or 1.

        `holders` of ours feel the ball. `strangers` wear our colour but are not ours to command.
        """
        ours, theirs = (frame.blue, frame.yellow)[:: 1 if self.colour == BLUE else -1]
        if strangers:
            theirs = _joined_by(theirs, [robot for robot in ours if robot.id in strangers])
            ours = [robot for robot in ours if robot.id not in strangers]
        self._ids = [robot.id for robot in ours]
        self._ours.write(ours, turn, holders)
        self._theirs.write(theirs, turn)
        if (ball := frame.ball) is not None:
            _fill(self._ball, pos=ball.pos * turn, vel=ball.vel * turn, z=ball.z, vz=ball.vz)

    def hear(self, state: RefereeState, turn: float, now: float) -> None:
        """Fill in the referee's part of the View, after `see`."""
        ours, theirs = (state.blue, state.yellow)[:: 1 if self.colour == BLUE else -1]
        # A restarted game controller counts from 0 again, so the counter alone is not enough.
        if (heard := (state.source, state.counter, state.command)) != self._heard:
            self._heard, self._command_time = heard, now
            self._counter += 1
        usual_time_left = USUAL_ACTION_TIME - (now - self._command_time)
        _fill(
            self._message,
            command=state.command,
            counter=self._counter,
            next_command=_given(state.next_command, NOBODY),
            stage=state.stage,
            stage_time_left=_given(state.stage_time_left, UNTIMED),
            action_time_left=_given(state.action_time_left, usual_time_left),
            spot=self._spot(state, turn),
            our_score=ours.score,
            their_score=theirs.score,
            keeper_id=ours.keeper if ours.keeper < MAX_ROBOTS else NOBODY,
            their_keeper_id=theirs.keeper if theirs.keeper < MAX_ROBOTS else NOBODY,
            robot_limit=_given(ours.max_robots, MAX_ROBOTS),
        )

    def think(self, halted: bool = False) -> dict[int, DriveCommand]:
        """One tick, as in training: the commands for the robots in the View.

        A team that is `halted` follows the game, and stands still.
        """
        self._batch.perform(Task.PERCEIVE)
        if self._coach_ticks_left == 0:
            self._coach_ticks_left = STEP_TICKS
            self._coaching.ask_for_plays()
            self._batch.perform(Task.DECIDE)
        self._coaching.take_answers()
        if Phase.RESTARTING <= self._phase.item() <= Phase.PENALTY:  # the clock runs
            self._coach_ticks_left -= 1
        if self.coach.driver:
            self._drive()
        if self.driven_outside:
            return {}
        if halted:  # or robots that stand would be taken for dead
            np.asarray(self.team.players)["deaf_ticks"] = 0
        self._batch.perform(Task.STAND_STILL if halted else Task.ACT)
        drives = {number: self._commands[number] for number in self._ids}
        if self._max_speed is None:
            return drives
        return {number: _capped(drive, self._max_speed) for number, drive in drives.items()}

    def _drive(self) -> None:
        """Ask the policy that drives robots once a control period, and as play resumes."""
        if self._phase.item() != Phase.RUNNING:
            self._action_ticks_left = 0
            return
        if self._action_ticks_left == 0:
            self._action_ticks_left = self._batch.step_ticks
            self._coaching.ask_for_actions()
            self._batch.perform(Task.DRIVE)
        self._action_ticks_left -= 1

    def ball_at_kicker(self, number: int) -> bool:
        """Whether a robot will have the ball in its mouth when this tick's command reaches it."""
        team = self.team
        if (index := index_of(team.ours, number)) == NOBODY:
            return False
        robot, spec, ball = team.ours.robots[index], team.hardware.by_id[number], team.ball
        place = (ball.pos - mouth(robot, spec)) / robot.facing
        near = abs(place.real) < KICKER_REACH and abs(place.imag) < spec.dribbler_width / 2
        arrived = team.ball_met and number == team.attack.striker_id
        return bool(robot.has_ball or arrived or (near and ball.z < BALL_RADIUS))

    def rest(self) -> None:
        """One tick in which the robots are being stopped, with the View as it last was."""
        self.team.tick += 1
        self._action_ticks_left = 0
        self._batch.perform(Task.STAND_STILL)

    def _spot(self, state: RefereeState, turn: float) -> complex:
        if state.designated_position is not None:
            return state.designated_position * turn
        kickoff = state.next_command in (
            RefereeCommand.PREPARE_KICKOFF_BLUE,
            RefereeCommand.PREPARE_KICKOFF_YELLOW,
        )
        return 0j if kickoff else self._ball["pos"]

    def _brief(self, simulator: str) -> None:
        """Tell the team of its robots and delay. A known simulator's stand in for the defaults."""
        team, robots, realism = self.team, self._settings.robots, self._settings.realism
        if simulator and "world" not in self._settings.model_fields_set:
            usual, there = load_settings(), load_settings(world=simulator)
            if robots.shared.model_copy(update=NO_COUNT) == usual.robots:
                robots = there.robots.model_copy(update=robots.model_extra)
            realism = there.realism if realism == usual.realism else realism
        latency = ticks(sum(realism.vision_delay) / 2) + ticks(sum(realism.command_delay) / 2)
        self._sound = expected_hardware(robots)
        copy_into(team.their_spec, expected_spec(self._settings.opponent_robots or robots))
        if self._max_speed is not None:
            _slow_down(self._sound, self._max_speed)
        team.hardware = self._sound
        for number in self.broken:
            self._equip(number)
        team.latency = latency if self._latency is None else ticks(self._latency)
        spec = team.hardware.usual
        self.latency = int(team.latency) * TICK  # s
        self.acceleration = float(spec.acceleration + spec.braking) / 2
        self.spin_acceleration, self.front = float(spec.spin_acceleration), float(spec.front)

    def _equip(self, number: int) -> None:
        hardware = self.team.hardware
        copy_into(hardware.by_id[number], self._sound.by_id[number])
        for part in self.broken[number]:
            setattr(hardware.by_id[number], PARTS[part], 0.0)
        fit_together(hardware, number)

    def _learn_field(self, geometry: Geometry) -> None:
        field = self.team.field
        along = geometry.length / 2 / field.half_length
        across = geometry.width / 2 / field.half_width
        field.half_length, field.half_width = geometry.length / 2, geometry.width / 2
        field.goal_half_width, field.goal_depth = geometry.goal_width / 2, geometry.goal_depth
        field.area_depth = geometry.defense_depth or field.area_depth * along
        width = geometry.defense_width
        field.area_half_width = width / 2 if width else field.area_half_width * across
        field.penalty_distance = geometry.penalty_distance or field.penalty_distance * along
        field.substitution_depth = substitution_depth_on(self._settings, geometry)
        field.wall_x = field.half_length + geometry.behind_goal
        field.wall_y = field.half_width + geometry.boundary


def _joined_by(opponents: list[SeenRobot], strangers: list[SeenRobot]) -> list[SeenRobot]:
    """The strangers take the highest ids that are free."""
    free = sorted(set(range(MAX_ROBOTS)) - {robot.id for robot in opponents}, reverse=True)
    return opponents + [one._replace(id=n) for one, n in zip(strangers, free, strict=False)]


def _capped(drive: DriveCommand, max_speed: float) -> DriveCommand:
    if (speed := abs(drive.velocity)) <= max_speed:
        return drive
    return drive._replace(velocity=drive.velocity * (max_speed / speed))


def _slow_down(hardware: Hardware, max_speed: float) -> None:
    for number, spec in enumerate(hardware.by_id):
        spec.max_speed = min(spec.max_speed, max_speed)
        spec.max_spin = min(spec.max_spin, max_speed / ROBOT_RADIUS)
        fit_together(hardware, number)


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


def _take_means(record: object, table: Table) -> None:
    """A real carpet is not drawn from a range, so take its middle."""
    for name, value in table:
        if isinstance(value, tuple):
            setattr(record, name, sum(value) / 2)


def _fill(record: Any, **values: object) -> None:
    for name, value in values.items():
        record[name] = value
