"""A team's whole mind, as one record. Every position is in the frame in which it attacks +x."""

from typing import Annotated

from agents.attack.state import Attack, Ratings
from agents.belief.state import Detector, Reading, Situation
from agents.coaching.state import Changes, Scouting, Slot
from agents.motion.state import Course, Motion, Order, Reference
from agents.motion.trajectory import Trajectory
from agents.plays.state import Play, Sequence
from agents.skills.state import Dribble
from agents.tactics.state import Answers, Job
from sim.ball import Ball, BallModel
from sim.field import Field
from sim.hardware import Hardware
from sim.jit import compiled
from sim.lineup import Lineup, listed_at
from sim.record import Array, Float32, Int32, Record, Rows, Vec32
from sim.rng import Rng
from sim.robot import MAX_ROBOTS, NOBODY, Command, Robot, RobotSpec, Squad
from sim.view import View

SENT_FRAMES = 16  # a power of two, above the longest delay that the team can make up for
OUR_END, THEIR_END = -1.0, 1.0
SURE_CONTROL = 0.4  # of a Reading, beyond which the ball counts as one team's
LEAST_GRIP = 0.4  # m/s^2; a weaker dribbler is as good as none
MAX_DRIVEN = 11  # robots that one policy can drive


class Options(Record):
    """The methods that a team has chosen."""

    overshoot: bool  # the keeper heads for virtual destinations
    dribbler_sensor: bool  # the dribbler's speed tells who has the ball, not an infrared beam
    planner: int  # a Planner
    driven_outside: bool  # another AI gives the Commands; this team only watches and picks plays
    driven_count: int  # robots that a policy drives in open play
    drives_keeper: bool  # and no other robot
    control_mode: int  # a ControlMode


class Player(Record):
    """What the team keeps for one of its robots."""

    order: Order
    target: complex  # where the path finally leads
    path_tick: Int32  # when the path that its Course holds starts
    station: Vec32  # the place that its job asked for,
    station_tick: Int32  # when it last planned a path there
    via: Vec32  # the intermediate target of the latest detour
    has_via: bool
    area_margins: Annotated[Array[Float32], 2]  # m to keep from our defense area, and theirs
    ball_gap: Float32  # m to keep from the ball
    think_tick: Int32  # when it next thinks
    job: Int32  # index into the team's jobs; NOBODY for a robot that has none
    role: Int32  # index into its playbook's `role_names`; NOBODY before it has had one
    felt_tick: Int32  # when its ball sensor last fired
    charged_tick: Int32  # from when its kicker is ready again
    deaf_ticks: Int32  # for which it has been asked to move, and has not
    claim_until: Int32  # tick; until then teammates leave the ball to it, if a policy drives it
    asked: Motion  # of it by the latest MANUAL Command,
    asked_tick: Int32  # and when
    reference: Reference
    detector: Detector


class Team(Record):
    """What a team is told, what it believes, what it means to do and what it says."""

    # Known in advance.
    field: Field
    ball_model: BallModel
    hardware: Hardware
    their_spec: RobotSpec  # what is usual of the opponent's robots
    kick_error: float  # rad, a standard deviation of our kicks' direction
    ratings: Ratings
    latency: int  # ticks from a camera frame to the effect of the Command that answers it
    options: Options
    # Told.
    seen: View
    play: Play
    play_index: int  # NOBODY to stand still
    play_tick: int  # when it was called
    beat_tick: int  # when the coach last chose, be it the same play
    bench_mask: int  # bit per id of the robots that an operator has taken out of play
    answers: Answers
    # Believed: the View rolled forward to when the next Command takes effect.
    tick: int
    ball: Ball
    ours: Squad
    theirs: Squad
    our_lineup: Lineup  # the same robots, for work on all at once
    their_lineup: Lineup
    seen_ball_vel: complex
    roll_speed: float  # m/s below which the ball, as last seen, rolls
    struck: bool  # the ball's velocity jumped in the latest frame
    ball_met: bool  # the ball has met the striker, but the cameras have not shown it yet
    dead_mask: int  # bit per id of the robots that do not follow their Commands
    situation: Situation
    reading: Reading
    scouting: Scouting
    # Meant.
    attack: Attack
    dribble: Dribble
    sequence: Sequence
    spare_mask: int  # bit per id of the robots that are too many, and wait off the field
    driven_mask: int  # bit per id of those that a policy drives at this moment
    steering_mask: int  # of those that follow no path
    kicking_mask: int  # of those whose Order has a kick
    held_back_mask: int  # of those that a reflex slowed when it last looked
    roles_tick: int  # when roles are next handed out
    squad_signature: int  # changes when a robot comes or goes
    changes: Changes
    job_count: int
    jobs: Annotated[Array[Job], MAX_ROBOTS]
    players: Annotated[Array[Player], MAX_ROBOTS]  # by id
    slots: Annotated[Array[Slot], MAX_DRIVEN]
    courses: Rows[Course]
    # Said.
    commands: Rows[Command]
    sent: Annotated[Array[Rows[Motion]], SENT_FRAMES]  # what was expected of each tick's
    # Scratch.
    rng: Rng
    path: Trajectory  # as planned for the robot that is thinking,
    trial: Trajectory  # and one that may be better
    wanted: Rows[Motion]


@compiled
def is_keeper(team: Team, robot: Robot) -> bool:
    """Whether this is the robot that the referee knows as our keeper."""
    return is_keeper_id(team, robot.id)


@compiled
def is_keeper_id(team: Team, robot_id: int) -> bool:
    """The same by id."""
    return robot_id == team.seen.referee.keeper_id


@compiled
def is_spare(team: Team, robot: Robot) -> bool:
    """Whether this robot is one too many, and takes no part in the game."""
    return team.spare_mask >> robot.id & 1 == 1


@compiled
def is_driven(team: Team, robot: Robot) -> bool:
    """Whether a policy drives this robot at this moment."""
    return team.driven_mask >> robot.id & 1 == 1


@compiled
def our_robot(team: Team, robot_id: int) -> Robot:
    """Our robot of this id, which must be on the field."""
    return team.ours.robots[listed_at(team.our_lineup, robot_id)]


@compiled
def order_of(team: Team, robot: Robot) -> Order:
    """One of our robots' standing Order."""
    return team.players[robot.id].order


@compiled
def spec_of(team: Team, robot: Robot) -> RobotSpec:
    """What one of our robots can do, as far as we know."""
    return team.hardware.by_id[robot.id]


@compiled
def striker_spec(team: Team) -> RobotSpec:
    """What the robot that is to play the ball can do."""
    striker_id = team.attack.striker_id
    return team.hardware.usual if striker_id == NOBODY else team.hardware.by_id[striker_id]


@compiled
def has_dribbler(spec: RobotSpec) -> bool:
    """Whether such a robot can hold the ball."""
    return spec.grip >= LEAST_GRIP


@compiled
def is_dead(team: Team, robot: Robot) -> bool:
    """Whether this robot has stopped following its Commands."""
    return team.dead_mask >> robot.id & 1 == 1


@compiled
def is_out(team: Team, robot: Robot) -> bool:
    """Whether this robot takes no part in the game, being dead or one too many."""
    return (team.spare_mask | team.dead_mask) >> robot.id & 1 == 1
