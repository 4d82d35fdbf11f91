"""From a stop, through placement and preparation, until the ball is in play again."""

from sim.clock import ticks
from sim.jit import compiled
from sim.record import clear
from sim.referee.cards import call_foul, call_unless_recent, too_many_robots
from sim.referee.distances import (
    BALL_GAP,
    carry_from_areas,
    judge_area_clearance,
    judge_stop_speed,
    lined_up,
    near_their_area,
    team_near,
)
from sim.referee.fouls import judge_touch_in_passing
from sim.referee.placement import at_rest, begin_placement, judge_placement, lies_well
from sim.referee.repositioning import place_ball
from sim.referee.stages import leave_pre_stage
from sim.referee.state import (
    GRACE_TICKS,
    IN_PLAY_DISTANCE,
    Foul,
    Phase,
    Referee,
    Restart,
    announce,
    for_team,
)
from sim.referee.stoppage import award_free_kick, set_restart
from sim.robot import NOBODY
from sim.vec import within
from sim.view import RefereeCommand
from sim.world import LONG_AGO, World, just_touched

SETTLE_TICKS = ticks(0.5)  # from a stop to a placement that is plainly needed
LONGEST_WAIT_TICKS = ticks(10.0)  # for teams to get ready; then the referee goes on regardless
LINE_UP_TICKS = ticks(1.5)  # the shortest preparation of a kick-off or penalty
KICK_TICKS = ticks(10.0)  # to take a kick-off or penalty


@compiled
def upcoming_command(referee: Referee) -> int:
    """The command that will follow this stoppage; NOBODY while play runs."""
    if referee.phase == Phase.PREPARING:
        return RefereeCommand.NORMAL_START.value
    return _restart_call(referee) if referee.phase <= Phase.PLACING else NOBODY


@compiled
def _restart_call(referee: Referee) -> int:
    if referee.restart == Restart.KICKOFF:
        return for_team(RefereeCommand.PREPARE_KICKOFF_YELLOW, referee.restart_team)
    if referee.restart == Restart.PENALTY:
        return for_team(RefereeCommand.PREPARE_PENALTY_YELLOW, referee.restart_team)
    if referee.restart == Restart.FREE_KICK:
        return for_team(RefereeCommand.DIRECT_FREE_YELLOW, referee.restart_team)
    return RefereeCommand.FORCE_START.value


@compiled
def watch_afresh(referee: Referee, world: World) -> None:
    """Forget what was followed before this restart."""
    watch = referee.watch
    clear(watch)
    watch.restart_pos = watch.progress_pos = world.ball.pos
    watch.kicker_id = watch.dribble_team = NOBODY
    referee.sheets[0].ball_too_high = referee.sheets[1].ball_too_high = False


@compiled
def resume(referee: Referee, world: World) -> None:
    """Give the command of the restart that is due."""
    referee.sheets[0].area_fouls = referee.sheets[1].area_fouls = 0
    watch_afresh(referee, world)
    if referee.restart == Restart.FORCE_START:
        announce(referee, Phase.RUNNING, _restart_call(referee), 0)
    elif referee.restart == Restart.FREE_KICK:
        announce(referee, Phase.RESTARTING, _restart_call(referee), referee.rules.patience_ticks)
    else:
        announce(referee, Phase.PREPARING, _restart_call(referee), KICK_TICKS)


@compiled
def judge_halt(referee: Referee, world: World) -> None:
    """Once the robots have stopped, carry the offenders away and go back to a stop."""
    if referee.since >= GRACE_TICKS:
        carry_from_areas(referee, world)
        announce(referee, Phase.STOPPED, RefereeCommand.STOP, 0)


@compiled
def judge_stop(referee: Referee, world: World) -> None:
    """Police a stop, see to the ball, and resume once both teams are ready."""
    _judge_boundary(referee, world)
    for team in range(2):
        if referee.since > GRACE_TICKS:
            judge_stop_speed(referee, world, team)
        if judge_area_clearance(referee, world, team):
            _punish_area_foul(referee, world, team)
            return
    if not referee.placement.done:
        _see_to_ball(referee, world)
    elif referee.since >= LONGEST_WAIT_TICKS or (
        referee.since >= GRACE_TICKS and _ready(referee, world)
    ):
        _resume_with_ball_on_spot(referee, world)


@compiled
def _punish_area_foul(referee: Referee, world: World, team: int) -> None:
    """The other team gets a free kick, unless a kick-off or penalty is due. A second one halts."""
    if referee.restart != Restart.KICKOFF and referee.restart != Restart.PENALTY:
        set_restart(referee, world, Restart.FREE_KICK, 1 - team, world.ball.pos)
    if referee.sheets[team].area_fouls > 1:
        announce(referee, Phase.HALTED, RefereeCommand.HALT, 0)


@compiled
def _judge_boundary(referee: Referee, world: World) -> bool:
    """A ball over the outer wall is its last toucher's foul. Returns whether it was fetched."""
    if world.over_wall_tick < world.tick - 1 or world.touch.team == NOBODY:
        return False  # one tick back, because a fast ball goes out and over in the same tick
    call_foul(referee, world, world.touch.team, Foul.BOUNDARY_CROSSING)
    world.over_wall_tick = LONG_AGO
    place_ball(world, referee.spot)
    referee.placement.done = True
    return True


@compiled
def _see_to_ball(referee: Referee, world: World) -> None:
    well = lies_well(referee, world)
    if well and at_rest(world):
        referee.placement.done = True
    elif referee.since >= (GRACE_TICKS if well else SETTLE_TICKS):
        begin_placement(referee, world)


@compiled
def _resume_with_ball_on_spot(referee: Referee, world: World) -> None:
    """A robot may have nudged the ball since it was placed."""
    exact = referee.restart == Restart.KICKOFF or referee.restart == Restart.PENALTY
    if exact or not (lies_well(referee, world) and at_rest(world)):
        place_ball(world, referee.spot)
    resume(referee, world)


@compiled
def _ready(referee: Referee, world: World) -> bool:
    """Whether everyone who must keep a distance keeps it, and any robot too many has left."""
    pos = world.ball.pos
    for team in range(2):
        too_near = team != referee.restart_team and team_near(world, team, pos, pos, BALL_GAP)
        if too_near or near_their_area(referee, world, team):
            return False
        if too_many_robots(referee, world, team):
            return False
    return True


@compiled
def judge_placing(referee: Referee, world: World) -> None:
    """After a good placement the placer's free kick follows at once; anything else, a stop."""
    if _judge_boundary(referee, world):
        announce(referee, Phase.STOPPED, RefereeCommand.STOP, 0)
    elif judge_placement(referee, world):
        own_kick = referee.restart_team == referee.placement.team
        if own_kick and _ready(referee, world):
            resume(referee, world)
        else:
            announce(referee, Phase.STOPPED, RefereeCommand.STOP, 0)


@compiled
def judge_preparation(referee: Referee, world: World) -> None:
    """Give the normal start once the teams have lined up, or been lined up by hand."""
    overdue = referee.since >= LONGEST_WAIT_TICKS
    if referee.since >= LINE_UP_TICKS and (lined_up(referee, world, overdue) or overdue):
        if world.ball.pos != referee.spot:
            place_ball(world, referee.spot)
        leave_pre_stage(referee)
        watch_afresh(referee, world)
        phase = Phase.PENALTY if referee.restart == Restart.PENALTY else Phase.RESTARTING
        announce(referee, phase, RefereeCommand.NORMAL_START, KICK_TICKS)


@compiled
def judge_restart(referee: Referee, world: World) -> None:
    """Police a kick-off or free kick until the ball is in play."""
    watch, pos, kickers = referee.watch, world.ball.pos, referee.restart_team
    if just_touched(world):
        judge_touch_in_passing(referee, world)  # a kick comes a tick before the ball has moved
        watch.kicker_id = world.touch.id if world.touch.team == kickers else NOBODY
        watch.opening_kick = world.touch.team == kickers and referee.restart == Restart.KICKOFF
    if not within(pos, watch.restart_pos, IN_PLAY_DISTANCE):
        referee.phase = Phase.RUNNING
    elif referee.action_ticks <= 0:
        referee.phase, watch.kicker_id = Phase.RUNNING, NOBODY
    else:
        _police_restart(referee, world)


@compiled
def _police_restart(referee: Referee, world: World) -> None:
    pos, defenders = world.ball.pos, 1 - referee.restart_team
    free_kick = referee.restart == Restart.FREE_KICK
    too_near = team_near(world, defenders, pos, pos, BALL_GAP)
    if too_near and call_unless_recent(referee, world, defenders, Foul.DEFENDER_TOO_CLOSE):
        referee.action_ticks = referee.rules.patience_ticks if free_kick else KICK_TICKS
    for team in range(2):
        if free_kick and judge_area_clearance(referee, world, team):
            award_free_kick(referee, world, 1 - team, pos)
            return
