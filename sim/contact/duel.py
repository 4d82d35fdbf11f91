"""A held ball, and the robots that press on it or bump its holder.

A hull only braces against the ball, but a bump from the side can shake it off the dribbler, above
all in a turn. A second dribbler pinches it. That lasts until the holder turns or slides, or they
part; then each dribbler has a claim to the ball, and so has neither. The figures are fitted to the
duels that `benchmarks/duels.py` stages in ER-Force's simulator.
"""

from sim.clock import TICK, ticks
from sim.contact.crowd import SPACING, TOLERANCE, separate_robots
from sim.contact.dribbler import SPILL_SPEED, is_dribbling, spill, take
from sim.contact.hull import REACH, penetration
from sim.jit import compiled
from sim.lineup import near, only
from sim.rng import chance, noise, uniform
from sim.robot import NOBODY, Robot, index_of, mouth, mouth_velocity
from sim.vec import cross, dot, greater, lesser, local, norm, sign, unit, within
from sim.world import Contact, World, line_up_teams, note_touch, true_spec

GRIP_DEPTH = 0.01  # m before its mouth, within which a second dribbler gets hold of the ball,
GRIP_WIDTH = 0.052  # and m to either side,
EVADING = 0.013  # less for each rad/s and m/s at which the holder turns and draws away
PRESSING_RANGE = REACH + GRIP_WIDTH  # m from the ball to a robot's centre
PINCH_FRICTION = 0.34  # a tick: the share of two robots' sliding past each other that each takes up
HULL_FRICTION = 0.47  # the same with the ball against a hull,
BODY_FRICTION = 0.05  # and with the two hulls against each other
SAME_PINCH_TICKS = ticks(0.2)  # for which two dribblers may part without ending their pinch
# The chance that a bump shakes the ball off is these times its m/s, over the dribbler's grip.
SHAKE = 0.053  # 1/s, from the side
SHAKE_PER_SPEED = 0.46  # more for each m/s of the ball
SHAKE_PER_SPIN = 0.83  # more for each rad/s of a turn that it speeds up,
LEAST_SPIN = 0.8  # beyond this many
SEATING = 1.7  # less, as far as it drives the holder into the ball
SHAKEN_SPEED = 0.18  # m/s with which the ball then leaves
# Times a second that a pinch is settled:
PER_SPIN = 1.0  # for each rad/s at which the holder turns
PER_SLIDE = 70.0  # for each m/s at which it slides sideways
# Claims to the ball, in m/s^2 like a dribbler's grip:
CHALLENGER_EDGE = 1.9  # times its grip, for the robot that came to the ball
TURNING_LOSS = 1.9  # a claim is divided by 1 plus this times the square of its robot's rad/s
RIPPING = 113.0  # times its grip for each m/s at which a twist on the spot sweeps the ball aside,
LEAST_RIP = 0.28  # beyond this many
SLID_OUT = 0.04  # neither's, as the holder turns or slides,
SLID_OUT_PER_IMPACT = 0.07  # and more for each m/s at which it ran into the pinch
DROPPED = 1.7  # neither's, as they part,
DROPPED_PER_IMPACT = 3.4  # likewise
STRIPPING = 0.29  # share of its claim that a dribbler has on a ball that passes at 1 m/s
GRASP_TIME = 0.73  # s for which it must pinch to have all of it,
ASKEW = 0.61  # and the cosine between the two fronts under which that counts for nothing


@compiled
def contest(world: World) -> None:
    """Let the other robots brace against the held ball, pinch it, take it or shake it loose."""
    hold, pinch = world.hold, world.pinch
    holder = world.squads[hold.team].robots[hold.index]
    mates = near(world.lineups[hold.team], world.ball.pos, PRESSING_RANGE) & ~only(holder.id)
    rivals = near(world.lineups[1 - hold.team], world.ball.pos, PRESSING_RANGE)
    if mates | rivals or hold.bump != 0j:
        _meet_holder(world, holder)
    if pinch.rival_id != NOBODY:
        _follow_pinch(world, holder)
    elif hold.bump != 0j and chance(world.rng, _shake_chance(world, holder)):
        spill(world, world.ball.vel - hold.bump + holder.facing * SHAKEN_SPEED)


@compiled
def _meet_holder(world: World, holder: Robot) -> None:
    hold = world.hold
    for team in range(2):
        for index in range(world.squads[team].count):
            other = world.squads[team].robots[index]
            if team == hold.team and index == hold.index:
                continue
            if hold.bump != 0j and within(other.pos, holder.pos, SPACING + TOLERANCE):
                _rub(holder, other, BODY_FRICTION)
            if within(other.pos, world.ball.pos, PRESSING_RANGE):
                _press(world, holder, team, other)
    line_up_teams(world)


@compiled
def _shake_chance(world: World, holder: Robot) -> float:
    bump = local(world.hold.bump, holder.facing)
    shake = abs(bump.imag) * (SHAKE + SHAKE_PER_SPEED * norm(world.ball.vel))
    turn = greater(holder.spin * sign(bump.imag) - LEAST_SPIN, 0.0)
    shake += SHAKE_PER_SPIN * abs(bump.imag) * turn
    shake -= SEATING * greater(bump.real, 0.0)
    return shake / true_spec(world, world.hold.team, holder).grip


@compiled
def _press(world: World, holder: Robot, team: int, other: Robot) -> None:
    """Resolve one robot's contact with the held ball."""
    ball, spec = world.ball, true_spec(world, team, other)
    depth, way_out = penetration(spec, local(ball.pos - other.pos, other.facing))
    grips = is_dribbling(world, team, other) and _reaches(world, holder, team, other)
    if depth > 0.0:
        _brace(holder, other, way_out * other.facing, depth)
        separate_robots(world)  # either may have been pushed into a wall or a third robot
        ball.pos += way_out * other.facing * (0.5 * depth)
    if grips:
        _note_pinch(world, holder, team, other)
    if grips or depth > 0.0:
        _rub(holder, other, PINCH_FRICTION if grips else HULL_FRICTION)
        world.hold.bumped_tick = world.tick


@compiled
def _reaches(world: World, holder: Robot, team: int, other: Robot) -> bool:
    """Whether another robot's dribbler is near enough to get hold of the ball."""
    gap = local(world.ball.pos - mouth(other, true_spec(world, team, other)), other.facing)
    evasion = abs(holder.spin) * greater(dot(holder.vel, other.facing), 0.0)
    return -GRIP_WIDTH < gap.real < GRIP_DEPTH and abs(gap.imag) < GRIP_WIDTH - EVADING * evasion


@compiled
def _brace(holder: Robot, other: Robot, normal: complex, depth: float) -> None:
    """Two robots with the ball between them push each other as if they touched."""
    holder.pos += normal * (0.5 * depth)
    other.pos -= normal * (0.5 * depth)
    closing = greater(dot(other.vel - holder.vel, normal), 0.0)
    holder.vel += normal * (0.5 * closing)
    other.vel -= normal * (0.5 * closing)


@compiled
def _rub(holder: Robot, other: Robot, friction: float) -> None:
    across = unit(other.pos - holder.pos) * 1j
    drag = across * (dot(other.vel - holder.vel, across) * friction)
    holder.vel += drag
    other.vel -= drag


@compiled
def _note_pinch(world: World, holder: Robot, team: int, rival: Robot) -> None:
    pinch = world.pinch
    if world.tick - pinch.tick > SAME_PINCH_TICKS:
        pinch.first_tick, pinch.challenger = world.tick, team
        pinch.impact = norm(holder.vel - world.hold.bump)
    pinch.rival_team, pinch.rival_id, pinch.tick = team, rival.id, world.tick


@compiled
def _follow_pinch(world: World, holder: Robot) -> None:
    pinch = world.pinch
    index, parted = (
        index_of(world.squads[pinch.rival_team], pinch.rival_id),
        pinch.tick < world.tick,
    )
    sliding = PER_SPIN * abs(holder.spin) + PER_SLIDE * abs(cross(holder.facing, world.ball.vel))
    if parted:
        pinch.rival_id = NOBODY
    if index == NOBODY:
        return
    if parted or chance(world.rng, world.realism.pinch_release * TICK):
        grasp = _grasp(world, holder, world.squads[pinch.rival_team].robots[index])
        share = grasp + STRIPPING * lesser(norm(world.ball.vel), 1.0)
        _settle(world, holder, index, share, grasp * (DROPPED + DROPPED_PER_IMPACT * pinch.impact))
    elif chance(world.rng, sliding * TICK):
        _settle(world, holder, index, 1.0, SLID_OUT + SLID_OUT_PER_IMPACT * pinch.impact)


@compiled
def _grasp(world: World, holder: Robot, rival: Robot) -> float:
    """From 0 for a dribbler that has brushed past, to 1 for one that has squarely held on."""
    square = greater(-dot(holder.facing, rival.facing) - ASKEW, 0.0) / (1.0 - ASKEW)
    return square * lesser((world.tick - world.pinch.first_tick) * TICK / GRASP_TIME, 1.0)


@compiled
def _claim(world: World, team: int, robot: Robot) -> float:
    edge = CHALLENGER_EDGE if team == world.pinch.challenger else 1.0
    spec = true_spec(world, team, robot)
    sweep = cross(robot.facing, mouth_velocity(robot, spec)) * sign(robot.spin)
    ripping = RIPPING * greater(lesser(sweep, abs(robot.spin) * REACH) - LEAST_RIP, 0.0)
    return spec.grip * (edge / (1.0 + TURNING_LOSS * robot.spin**2) + ripping)


@compiled
def _settle(world: World, holder: Robot, rival_index: int, share: float, neither: float) -> None:
    """Draw who has the ball. The rival has `share` of its claim, and `neither` is no one's."""
    team = world.pinch.rival_team
    rival = world.squads[team].robots[rival_index]
    taking = share * _claim(world, team, rival)
    roll = uniform(world.rng) * (_claim(world, world.hold.team, holder) + taking + neither)
    if roll < taking:
        take(world, team, rival_index)
    elif roll < taking + neither:
        squeezed = SPILL_SPEED * (world.pinch.tick == world.tick)
        side = holder.facing * complex(0.0, sign(holder.spin + 0.01 * noise(world.rng).real))
        spill(world, 0.5 * (holder.vel + rival.vel) + side * squeezed)
        note_touch(world, team, rival, Contact.BOUNCE)
