"""What the referee keeps, and the figures that the rulebook fixes."""

from enum import IntEnum
from typing import Annotated

from sim.clock import ticks
from sim.jit import compiled
from sim.record import Array, Int32, Record
from sim.view import BLUE

STOP_DISTANCE = 0.5  # m from a robot's edge to the ball
STOP_SPEED = 1.5  # m/s
AREA_CLEARANCE = 0.2  # m from a robot's edge to the opponent's defense area in a stoppage
IN_PLAY_DISTANCE = 0.05  # m that the ball moves at a restart to be in play
MAX_BALL_SPEED = 6.5  # m/s
SPEEDING_TICKS = ticks(0.05)  # that it must stay faster: five frames of ER-Force's autoref
MAX_DRIBBLE = 1.0  # m
PLACEMENT_RADIUS = 0.15  # m
PENALTY_DISTANCE = 1.0  # m behind the ball
AT_REST_SPEED = 0.05  # m/s; the rulebook gives no figure
GRACE_TICKS = ticks(2.0)  # to slow down or move away, and between two fouls of one kind
MAX_YELLOW_CARDS = 2  # running at once; one more becomes a red card
MAX_INCIDENTS = 8  # that are remembered


class Phase(IntEnum):
    """Where the referee is in the cycle from one stoppage to the next."""

    HALTED = 0
    STOPPED = 1
    PLACING = 2
    PREPARING = 3  # a kick-off or penalty
    RESTARTING = 4  # the clock runs, but the ball is not yet in play
    RUNNING = 5
    PENALTY = 6  # from normal start to its outcome
    OVER = 7


class Restart(IntEnum):
    """How play resumes."""

    KICKOFF = 0
    FREE_KICK = 1
    PENALTY = 2
    FORCE_START = 3


class Foul(IntEnum):
    """Every offence that needs no human judgement."""

    TOO_CLOSE_TO_DEFENSE_AREA = 0
    MULTIPLE_DEFENDERS = 1
    BOUNDARY_CROSSING = 2
    KEEPER_HELD_BALL = 3
    EXCESSIVE_DRIBBLING = 4
    TOUCH_IN_DEFENSE_AREA = 5
    BALL_SPEED = 6
    CRASHING = 7
    DEFENDER_TOO_CLOSE = 8
    STOP_SPEED = 9
    PLACEMENT_INTERFERENCE = 10
    DOUBLE_TOUCH = 11


FOUL_KINDS = len(Foul)


class Ruling(IntEnum):
    """All else that the referee calls, by the league's names. No Foul has the same number."""

    BALL_LEFT_FIELD_TOUCH_LINE = 32
    BALL_LEFT_FIELD_GOAL_LINE = 33
    AIMLESS_KICK = 34
    GOAL = 35
    INVALID_GOAL = 36
    PENALTY_KICK_FAILED = 37
    NO_PROGRESS_IN_GAME = 38
    PLACEMENT_SUCCEEDED = 39
    PLACEMENT_FAILED = 40
    MULTIPLE_FOULS = 41  # a yellow card
    MULTIPLE_CARDS = 42  # a red one
    TOO_MANY_ROBOTS = 43


class Incident(Record):
    """One call of the referee."""

    kind: Int32  # a Foul or a Ruling
    team: Int32  # NOBODY if it is neither's doing
    robot_id: Int32  # NOBODY if it is not known
    pos: complex
    tick: Int32


class Rules(Record):
    """What differs between divisions and competitions."""

    half_ticks: int
    overtime: bool
    overtime_half_ticks: int
    shootout: bool
    change_ends: bool
    early_end_goals: int  # 0 to play on at any score
    patience_ticks: int  # for a free kick, for progress, and for the ball in a defense area
    aimless_kick: bool
    robots_place: bool  # otherwise the referee places the ball
    failed_placement_loses_kick: bool  # if the ball had left the field
    robot_limit: int


class Sheet(Record):
    """The referee's record of one team."""

    score: int
    keeper_id: int
    fouls: Annotated[Array[Int32], FOUL_KINDS]
    foul_ticks: Annotated[Array[Int32], FOUL_KINDS]  # when each kind was last called
    foul_counter: int  # those that count towards cards
    yellow_cards: int
    red_cards: int
    card_ticks: Annotated[Array[int], MAX_YELLOW_CARDS]  # left on each running card
    excess_ticks: int  # for which it has had too many robots
    bench_mask: int  # bit per id of the robots that were taken off
    open_play_foul_tick: int  # of its latest non-stopping foul
    ball_too_high: bool  # since its last touch
    placements: int
    placements_done: int
    placement_failures: int  # up one a failure, down one a success
    invalid_goals: int
    aimless_kicks: int
    shootout_kicks: int
    area_fouls: int  # since play last resumed
    speeding_mask: int  # bit per id of the robots called for speed in this stoppage


class Watch(Record):
    """What the referee follows from one restart to the next."""

    restart_pos: complex  # where the ball lay at the restart
    kicker_id: int  # who may not touch it again; NOBODY once another robot has
    opening_kick: bool  # the latest touch took a kick-off
    progress_pos: complex
    progress_ticks: int
    area_ticks: int  # for which the ball has been in a defense area
    dribble_team: int
    dribble_id: int
    dribble_pos: complex
    dribble_tick: int
    ball_vel: complex  # a tick ago
    speeding_tick: int  # when the ball was sent off too fast; 0 once that has been judged
    speeding_team: int
    furthest: float  # m that a penalty has advanced


class Placement(Record):
    """The ball placement of this stoppage."""

    team: int  # who is placing or will place
    failures: int
    done: bool
    ball_left_field: bool  # that, and no foul, is why play stopped
    intrusion_ticks: int
    interfered: bool


class Referee(Record):
    """Teams are BLUE or YELLOW; positions are in the vision frame."""

    rules: Rules
    stage: int  # a Stage
    clock: int  # ticks of playing time left in the stage
    played: int  # ticks for which the clock has run in this episode
    blue_end: float  # the sign of the x of blue's goal
    opener: int  # the team that took the match's first kick-off
    phase: int
    command: int  # a RefereeCommand
    counter: int  # of commands
    since: int  # ticks since the command
    action_ticks: int  # left for the running restart or placement
    restart: int  # a Restart: the one that is due, or the latest
    restart_team: int
    spot: complex
    clearance_ticks: int  # for which robots have had to keep clear of the other defense area
    stoppages: int
    no_progress_stops: int
    moved_by_hand: bool  # in this tick, so that earlier camera frames would mislead
    placement: Placement
    watch: Watch
    sheets: Annotated[Array[Sheet], 2]
    incident_count: int  # since play last resumed
    incidents: Annotated[Array[Incident], MAX_INCIDENTS]  # a ring


@compiled
def own_end(referee: Referee, team: int) -> float:
    """The sign of the x of the goal that `team` defends."""
    return referee.blue_end if team == BLUE else -referee.blue_end


@compiled
def defender_of(referee: Referee, end: float) -> int:
    """The team that defends an end."""
    return BLUE if end == referee.blue_end else 1 - BLUE


@compiled
def robot_limit(referee: Referee, team: int) -> int:
    """How many robots a team may have on the field now."""
    sheet = referee.sheets[team]
    limit = referee.rules.robot_limit - sheet.red_cards
    for card in range(MAX_YELLOW_CARDS):
        limit -= sheet.card_ticks[card] > 0
    return max(limit, 0)


@compiled
def total_fouls(sheet: Sheet) -> int:
    """A team's fouls of all kinds, whether or not they count towards cards."""
    total = 0
    for kind in range(FOUL_KINDS):
        total += sheet.fouls[kind]
    return total


@compiled
def clock_runs(referee: Referee) -> bool:
    """Whether this is playing time."""
    return Phase.RESTARTING <= referee.phase <= Phase.PENALTY


@compiled
def announce(referee: Referee, phase: int, command: int, action_ticks: int) -> None:
    """Enter a phase and give its command."""
    referee.phase, referee.command, referee.action_ticks = phase, command, action_ticks
    referee.counter += 1
    referee.since = 0
    if clock_runs(referee):
        referee.incident_count = 0


@compiled
def for_team(yellow_call: int, team: int) -> int:
    """A team's form of a RefereeCommand: on the wire, blue's follows yellow's."""
    return yellow_call + (team == BLUE)
