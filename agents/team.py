"""A team's tick: `perceive` its View, then `act` on its play."""

from agents.attack.choice import forget_choice
from agents.attack.handler import handle_ball
from agents.attack.passing import called_receiver, follow_kick
from agents.attack.restarts import play_restart
from agents.attack.support import await_pass, seek_gap
from agents.beat import BEAT, is_on_beat
from agents.belief.ball_sensor import sense_ball
from agents.belief.health import CHECK_TICKS, check_health
from agents.belief.prediction import predict
from agents.belief.reading import read_game
from agents.belief.situation import in_play, read_referee
from agents.coaching.robot_control.actions import follow_action
from agents.coaching.robot_control.handover import choose_driven, release_robots
from agents.coaching.scouting import scout
from agents.motion.control import DRIBBLER_RPM, note_course
from agents.motion.encoder import encode, encode_stop
from agents.motion.state import Drive
from agents.plays.drills import adapt_play
from agents.plays.phases import drop_phases, follow_phases, formation_of
from agents.plays.roles import choose_striker, hand_out_roles
from agents.plays.spares import choose_spares, leave_field
from agents.plays.state import Plan, Plays
from agents.skills.move import move_to, stand, turn_to
from agents.state import Team, is_dead, is_driven, is_keeper, is_spare, our_robot
from agents.tactics.jobs import do_job
from agents.tactics.keeper import play_keeper
from sim.jit import compiled
from sim.lanes import each, lanes
from sim.record import clear, copy_into
from sim.referee.state import Phase
from sim.robot import MAX_ROBOTS, NOBODY, Robot
from sim.view import Behaviour, Success

SCOUTING_TICKS = 30
FIRST_TICK = 1000  # so that a zeroed memory of a tick lies well in the past


@compiled
def wake(team: Team) -> None:
    """Prepare a zeroed Team."""
    team.tick = FIRST_TICK
    team.play_index = team.situation.counter = team.situation.barred_id = NOBODY
    team.attack.striker_id = team.sequence.phase = NOBODY
    for robot_id in range(MAX_ROBOTS):
        team.players[robot_id].job = team.players[robot_id].role = NOBODY
    release_robots(team)


@compiled
def call_play(team: Team, playbook: Plays, index: int) -> None:
    """Switch to one of the playbook's plays, or stand still for NOBODY."""
    team.beat_tick = team.tick
    if index != team.play_index:
        team.changes.plays += team.play_index != NOBODY
        team.play_index = index
        team.play_tick = team.roles_tick = team.tick
        drop_phases(team)
        if index != NOBODY:
            copy_into(team.play, playbook.plans[index].play)


@compiled
def perceive(team: Team) -> None:
    """Take in this tick's View."""
    team.tick += 1
    if team.options.dribbler_sensor:
        sense_ball(team)
    predict(team)
    changed = read_referee(team)
    follow_kick(team)
    if changed:
        _start_afresh(team)
    if team.tick % CHECK_TICKS == 0 and not team.options.driven_outside:
        changed |= check_health(team)
    changed |= _squads_changed(team) | choose_spares(team)
    if team.options.driven_count > 0:
        changed |= choose_driven(team)
    rests = team.situation.phase < Phase.RUNNING and team.tick - team.reading.tick <= BEAT
    if changed or team.struck or (is_on_beat(team) and not rests):
        read_game(team)
        choose_striker(team)
    if changed or team.struck:
        _alert(team, changed)
    if team.tick % SCOUTING_TICKS == 0 and in_play(team):
        scout(team)


@compiled
def _start_afresh(team: Team) -> None:
    """What the referee has just said ends any plan, unless it only puts the ball in play."""
    clear(team.attack.instruction)
    if not in_play(team):
        team.attack.passing = False
        forget_choice(team)


@compiled
def _squads_changed(team: Team) -> bool:
    """Whether a robot has come or gone, or another is keeper: indices and jobs are then stale."""
    signature = team.theirs.count + (team.seen.referee.keeper_id + 1 << 8)
    signature |= team.our_lineup.present << 24
    changed, team.squad_signature = signature != team.squad_signature, signature
    return changed


@compiled
def _alert(team: Team, everyone: bool) -> None:
    """Have the striker and keeper, or all robots, think in this tick."""
    if everyone:
        team.roles_tick = team.tick
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        if everyone or robot.id == team.attack.striker_id or is_keeper(team, robot):
            team.players[robot.id].think_tick = team.tick


@compiled
def act(team: Team, playbook: Plays) -> None:
    """Write this tick's Commands. No play overrides a halt."""
    if team.seen.drill.behaviour != Behaviour.PLAY and team.situation.phase != Phase.HALTED:
        _stand_in_drill(team)
        return
    if team.situation.phase == Phase.HALTED or team.play_index == NOBODY:
        stand_still(team)
        _drive_alone(team)
        return
    _follow_plan(team, playbook.plans[team.play_index])
    for robot_id in each(_due_to_think(team)):
        _think(team, our_robot(team, robot_id))
        note_course(team, robot_id)
    encode(team, team.our_lineup.present)


@compiled
def _due_to_think(team: Team) -> int:
    ids = 0
    for robot_id in each(team.our_lineup.present):
        ids |= (team.tick >= team.players[robot_id].think_tick) << robot_id
    return ids


@compiled
def _follow_plan(team: Team, plan: Plan) -> None:
    """A drill that asks for passes or gates takes the place of the play's phases."""
    success = team.seen.drill.success
    if success != Success.NONE:
        adapt_play(team)
    if plan.phase_count > 0 and success != Success.PASSES and success != Success.GATES:
        follow_phases(team, plan)
    if team.tick >= team.roles_tick:
        hand_out_roles(team, formation_of(team, plan))


@compiled
def stand_still(team: Team) -> None:
    """Stop every robot, and have each think afresh when play goes on."""
    encode_stop(team)
    team.roles_tick = team.tick
    for index in range(team.ours.count):
        player = team.players[team.ours.robots[index].id]
        player.order.drive, player.order.velocity, player.think_tick = Drive.STEER, 0j, team.tick
        player.order.max_spin = 0.0


@compiled
def _drive_alone(team: Team) -> None:
    """A policy's robots play on under an idle coach. In a halt it drives none."""
    for robot_id in each(team.driven_mask & team.our_lineup.present):
        follow_action(team, our_robot(team, robot_id))
        note_course(team, robot_id)
    encode(team, team.driven_mask & team.our_lineup.present)


@compiled
def _stand_in_drill(team: Team) -> None:
    stand_still(team)
    if team.seen.drill.behaviour == Behaviour.HOLD_BALL:
        lanes(team.commands).dribbler = DRIBBLER_RPM


@compiled
def _think(team: Team, robot: Robot) -> None:
    if is_driven(team, robot):
        follow_action(team, robot)
    elif is_dead(team, robot):
        _probe(team, robot)
    elif is_spare(team, robot):
        leave_field(team, robot)
    elif team.situation.phase == Phase.PENALTY and not _plays_penalty(team, robot):
        stand(team, robot)
    elif robot.id == team.attack.striker_id:
        _play_striker(team, robot)
    elif is_keeper(team, robot):
        play_keeper(team, robot)
    elif robot.id == called_receiver(team) and not _is_to_kick(team, robot):
        await_pass(team, robot)
    else:
        job = team.jobs[team.players[robot.id].job]
        if job.roam > 0.0 and team.tick >= job.search_tick:
            seek_gap(team, robot, job)
        do_job(team, robot)


@compiled
def _is_to_kick(team: Team, robot: Robot) -> bool:
    """A tactic in Python that has chosen its kick keeps its place and heading for a pass."""
    return team.jobs[team.players[robot.id].job].kick_speed > 0.0


@compiled
def _play_striker(team: Team, robot: Robot) -> None:
    if in_play(team):
        handle_ball(team, robot)
    else:
        play_restart(team, robot)


@compiled
def _probe(team: Team, robot: Robot) -> None:
    """Ask a robot that seems dead to turn, by which it would be seen to have come back."""
    turn_to(team, robot, robot.facing * 1j)
    move_to(team, robot, robot.pos)
    team.players[robot.id].think_tick = team.tick + CHECK_TICKS


@compiled
def _plays_penalty(team: Team, robot: Robot) -> bool:
    return robot.id == team.attack.striker_id if team.situation.ours else is_keeper(team, robot)
