"""Against an opponent with the ball: standing in its way, and taking the ball from it."""

from agents.belief.situation import in_play
from agents.skills.approach import approach
from agents.skills.move import move_to, turn_to
from agents.state import OUR_END, Team
from sim.field import goal_centre
from sim.jit import compiled
from sim.robot import Robot
from sim.vec import dot, unit, within

FACE_OFF = 0.36  # m from the ball; a carrier runs round a robot that stands nearer
TACKLE_RANGE = 0.78  # m
TACKLE_SPEED = 0.7  # m/s at the ball, which is too slow for a crash
TACKLE_COSINE = -0.17  # the ball is attacked from within 100 degrees of the holder's front
FROM_HOME = 0.6  # weight of the goal side in the run at the ball, so that a miss still blocks
LEAD = 0.17  # s of the holder's motion that are anticipated
GOAL_SIDE = 5.0  # against the holder's facing; with much less, a feint draws the tackler aside


@compiled
def block(team: Team, robot: Robot, threat: complex, distance: float) -> None:
    """Stand `distance` from `threat`, on its line to our goal."""
    home = unit(goal_centre(team.field, OUR_END) - threat)
    order = turn_to(team, robot, unit(team.ball.pos - robot.pos))
    order.dribble = in_play(team) and within(robot.pos, team.ball.pos, TACKLE_RANGE)
    move_to(team, robot, threat + home * distance)


@compiled
def tackle(team: Team, robot: Robot, holder: Robot) -> None:
    """Stay close on the goal side, and go for the ball as soon as the holder shows it."""
    ball = team.ball.pos
    from_ball, home = unit(robot.pos - ball), unit(goal_centre(team.field, OUR_END) - ball)
    if within(robot.pos, ball, TACKLE_RANGE) and dot(from_ball, holder.facing) > TACKLE_COSINE:
        way = -unit(from_ball + home * FROM_HOME)
        approach(team, robot, ball, way, TACKLE_SPEED).dribble = True
        return
    front = unit(home * GOAL_SIDE + holder.facing)
    turn_to(team, robot, -from_ball).dribble = True
    move_to(team, robot, ball + holder.vel * LEAD + front * (team.play.stand_off * FACE_OFF))
