"""The reward for driving robots: each term is the change of one measure over a step."""

from agents.state import Team, is_keeper
from sim.drill import has_succeeded
from sim.field import goal_centre
from sim.game import Game
from sim.jit import compiled
from sim.record import Record, dtype_of
from sim.referee.state import own_end, total_fouls
from sim.robot import NOBODY, index_of
from sim.vec import NEVER, lesser, norm
from sim.view import Success


class RobotTerms(Record):
    """One number for each named term, or for the measure whose change it is."""

    goal: float  # our goals less theirs
    success: float  # 1 once a drill has ended well for the team, -1 if for its opponent
    progress: float  # a drill's gates or passes
    foul: float  # minus the team's fouls
    smoothness: float  # minus the squared changes of the actions' forward, left and turn
    approach: float  # minus the metres from the ball to the nearest driven field player
    advance: float  # minus the metres from the ball to their goal, or to the next gate


ROBOT_TERM_NAMES: tuple[str, ...] = dtype_of(RobotTerms).names or ()


class RobotMeasures(RobotTerms):
    """As they stood when a step began."""

    stoppages: int


@compiled
def measure_robots(game: Game, team: Team, ended: bool, out: RobotMeasures) -> None:
    """The measures of one team, now."""
    colour, sheets, drill = team.seen.colour, game.referee.sheets, game.drill
    ours = colour == drill.team
    out.goal = sheets[colour].score - sheets[1 - colour].score
    succeeded = ended and has_succeeded(drill, game.referee, game.metrics)
    out.success, out.progress = succeeded * (1.0 if ours else -1.0), drill.progress * ours
    out.foul, out.stoppages = -total_fouls(sheets[colour]), game.referee.stoppages
    out.smoothness = -team.changes.jolts
    out.approach, out.advance = -_distance_to_ball(game, team), -_distance_left(game, colour)


@compiled
def _distance_to_ball(game: Game, team: Team) -> float:
    squad, least = game.world.squads[team.seen.colour], NEVER
    for number in range(team.options.driven_count):
        index = index_of(squad, team.slots[number].robot_id)
        if index != NOBODY and not is_keeper(team, squad.robots[index]):
            least = lesser(least, norm(squad.robots[index].pos - game.world.ball.pos))
    return 0.0 if least == NEVER else least


@compiled
def _distance_left(game: Game, colour: int) -> float:
    drill, ball = game.drill, game.world.ball.pos
    if colour == drill.team and drill.success == Success.GATES:
        return norm(complex(drill.gates[min(drill.progress, drill.needed - 1)].centre) - ball)
    if colour == drill.team and drill.success == Success.PASSES:
        return 0.0
    return norm(goal_centre(game.world.field, -own_end(game.referee, colour)) - ball)


@compiled
def pay_robots(
    game: Game,
    team: Team,
    ended: bool,
    weights: RobotTerms,
    last: RobotMeasures,
    earned: RobotTerms,
) -> None:
    """Add the reward for the change since `last` to `earned`, and measure anew."""
    goal, progress, foul, smoothness = last.goal, last.progress, last.foul, last.smoothness
    approach, advance, stoppages = last.approach, last.advance, last.stoppages
    measure_robots(game, team, ended, last)
    earned.goal += weights.goal * (last.goal - goal)
    earned.success += weights.success * last.success
    earned.progress += weights.progress * (last.progress - progress)
    earned.foul += weights.foul * (last.foul - foul)
    earned.smoothness += weights.smoothness * (last.smoothness - smoothness)
    if last.stoppages != stoppages:  # where the ball was put then is not the policy's doing
        return
    earned.approach += weights.approach * (last.approach - approach)
    if last.progress == progress:  # otherwise it was measured to another gate
        earned.advance += weights.advance * (last.advance - advance)
