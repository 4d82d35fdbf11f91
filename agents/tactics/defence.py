"""Where the defending tactics stand: zone, wall, man marking, lane blocking and pressing."""

from agents.motion.keepout import AREA_MARGIN, TARGET_MARGIN
from agents.state import OUR_END, Job, Team
from agents.tactics.supporter import role_place
from sim.field import goal_centre, onto_field
from sim.jit import compiled
from sim.robot import NOBODY, ROBOT_RADIUS, Robot
from sim.vec import greater, lesser, norm, sign, unit

WALL_SPACING = 2 * ROBOT_RADIUS + 0.025  # m; too narrow a gap for the ball
MARK_DISTANCE = 0.35  # m
LANE_DISTANCE = 0.45  # m from the opponent
PRESS_DISTANCE = 0.45  # m from the ball
GOAL_SIDE = 0.7  # m by which a zone defender stays behind the ball
ZONE_REACH = 0.5  # of half the field's width, to each side
LEAD = 0.15  # s of an opponent's motion that is anticipated
SPARE_DEPTH = 0.9  # m outside the wall, for a robot with no one to mark
MARK_SLACK = 0.8  # m more for each metre that a marked opponent is inside its own half
LANE_BIAS = 1.5  # weight of the pass lane against the goal side, for a zone's intruder
SWEEPER_DISTANCE = 1.0  # m more, for a presser while the ball is ours


@compiled
def hold_zone(team: Team, job: Job) -> None:
    """Hold the role's place behind the ball, and close down whoever comes into that zone."""
    place, threat = role_place(team, job), team.reading.threat
    goal = goal_centre(team.field, OUR_END)
    x = greater(lesser(place.real, threat.real - GOAL_SIDE), goal.real + 0.5)
    line_y = threat.imag * lesser((x - goal.real) / greater(threat.real - goal.real, 0.5), 1.0)
    job.pos = complex(x, place.imag + 0.5 * line_y)
    intruder = _intruder(team, job)
    if intruder != NOBODY:
        pos = _heading_for(team, team.theirs.robots[intruder])
        job.pos = pos + unit(unit(goal - pos) + unit(threat - pos) * LANE_BIAS) * LANE_DISTANCE
    job.quarry = intruder


@compiled
def _intruder(team: Team, job: Job) -> int:
    """The most dangerous opponent in or behind a zone whom no earlier job has taken."""
    reach = ZONE_REACH * team.field.half_width
    for rank in range(team.reading.danger_count):
        index = team.reading.dangers[rank]
        offset = team.theirs.robots[index].pos - job.pos
        free = True
        for other in range(team.job_count):
            earlier = (
                team.jobs[other].role.tactic == job.role.tactic and team.jobs[other].rank < job.rank
            )
            free = free and not (earlier and team.jobs[other].quarry == index)
        if free and offset.real < 0.5 * reach and abs(offset.imag) < reach:
            return index
    return NOBODY


@compiled
def _area_edge(team: Team, direction: complex, margin: float) -> complex:
    """Where a ray from our goal's centre leaves the defense area grown by `margin`."""
    field = team.field
    ray = unit(complex(greater(direction.real, 0.08), direction.imag))
    to_front = (field.area_depth + margin) / ray.real
    to_side = (field.area_half_width + margin) / greater(abs(ray.imag), 1e-6)
    return goal_centre(field, OUR_END) + ray * lesser(to_front, to_side)


@compiled
def stand_in_wall(team: Team, job: Job) -> None:
    """Stand shoulder to shoulder at the defense area, covering the goal from the far post."""
    field, threat, margin = team.field, team.reading.threat, AREA_MARGIN + TARGET_MARGIN
    goal = goal_centre(field, OUR_END)
    outward = unit(threat - goal)
    middle = _area_edge(team, outward, margin)
    nearness = greater(1.0 - norm(middle - goal) / greater(norm(threat - goal), 0.1), 0.0)
    goal_half = field.goal_half_width * nearness * abs(outward.real)  # as seen at the wall
    to_far_post = -team.reading.flank * greater(goal_half - 0.5 * job.peers * WALL_SPACING, 0.0)
    along = to_far_post + (job.rank - 0.5 * (job.peers - 1)) * WALL_SPACING
    job.pos = _area_edge(team, unit(middle + outward * complex(0.0, along) - goal), margin)


@compiled
def _quarry(team: Team, job: Job) -> Robot:
    return team.theirs.robots[team.reading.dangers[job.rank]]


@compiled
def _heading_for(team: Team, opponent: Robot) -> complex:
    """Paths end at rest, so keeping pace with a robot means aiming at where it could stop."""
    seconds = LEAD + 0.5 * norm(opponent.vel) / team.their_spec.acceleration
    return onto_field(team.field, opponent.pos + opponent.vel * seconds, 0.0)


@compiled
def _stand_spare(team: Team, job: Job) -> bool:
    """With no opponent left for this job, wait before the defense area. Returns whether so."""
    if job.rank < team.reading.danger_count:
        return False
    fan = complex(1.0, (0.25 + 0.2 * job.rank) * (1.0 if job.rank & 1 else -1.0))
    job.pos = _area_edge(team, unit(fan), SPARE_DEPTH + 0.3 * job.role.tactic)
    return True


@compiled
def mark(team: Team, job: Job) -> None:
    """Stay between an opponent and our goal, and give one in their half more room."""
    if not _stand_spare(team, job):
        opponent = _quarry(team, job)
        pos = _heading_for(team, opponent)
        distance = MARK_DISTANCE + MARK_SLACK * greater(pos.real, 0.0)
        job.pos = pos + unit(goal_centre(team.field, OUR_END) - pos) * distance


@compiled
def block_lane(team: Team, job: Job) -> None:
    """Stay on the pass lane from the ball to an opponent."""
    if not _stand_spare(team, job):
        opponent = _quarry(team, job)
        pos = _heading_for(team, opponent)
        lane = team.reading.threat - pos
        job.pos = pos + unit(lane) * lesser(LANE_DISTANCE + 0.1 * norm(lane), 0.5 * norm(lane))


@compiled
def press(team: Team, job: Job) -> None:
    """Close the side of the ball that the striker leaves open; with the ball ours, stay near."""
    threat = team.reading.threat
    home = unit(goal_centre(team.field, OUR_END) - threat)
    inside = -sign(threat.imag) * sign(home.real) * (-1.0 if job.rank & 1 else 1.0)
    distance = PRESS_DISTANCE + (SWEEPER_DISTANCE if team.reading.control > 0.5 else 0.0)
    job.pos = threat + home * unit(complex(0.3 - 0.8 * (job.rank >> 1), inside)) * distance
