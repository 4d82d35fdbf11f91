"""Going through a play's phases: in open play, in defence and at a restart alike."""

from agents.attack.choice import forget_choice, has_chosen
from agents.attack.restarts import is_committed
from agents.attack.state import Choice
from agents.belief.situation import clock_runs, in_play
from agents.motion.keepout import keepout_for, legal_target
from agents.plays.conditions import AT_RESTART, AT_THEIR_CORNER, DEFENDING, conditions_now
from agents.plays.state import Formation, Plan, PlayPhase, Run
from agents.state import SURE_CONTROL, Team, has_dribbler, striker_spec
from agents.tactics.answers import kicks_by_itself
from agents.tactics.places import on_pitch, run_end
from agents.tactics.runner import is_on_its_way
from sim.clock import ticks
from sim.jit import compiled
from sim.lineup import only
from sim.record import clear
from sim.referee.state import Restart
from sim.robot import NOBODY, index_of
from sim.vec import within

GOES_ON, COMPLETED, GIVEN_UP = 0, 1, 2
PATIENCE_TICKS = ticks(0.6)  # with the ball, for an order's chance to become good enough
NEARLY_HELD = 0.2  # s before the striker has the ball
ARRIVED = 0.25  # m from the ball to its receiver's centre
CARRIED = 0.4  # m from the end of a carry


@compiled
def follow_phases(team: Team, plan: Plan) -> None:
    """Each tick: begin, end or go on with a phase, and instruct the striker."""
    sequence, just_read = team.sequence, team.reading.tick == team.tick
    if just_read:
        sequence.conditions = conditions_now(team)
    if sequence.phase != NOBODY:
        _go_on(team, plan)
    if just_read:
        _look_for_start(team, plan)
    if sequence.phase != NOBODY:
        _instruct(team, plan)


@compiled
def acting_phase(team: Team, plan: Plan) -> int:
    """The phase that the robots act on, which is one ahead while a pass travels; or NOBODY."""
    sequence = team.sequence
    if sequence.phase == NOBODY or not sequence.kicked:
        return sequence.phase
    return NOBODY if plan.phases[sequence.phase].last else sequence.phase + 1


@compiled
def formation_of(team: Team, plan: Plan) -> Formation:
    """The one in force."""
    if acting_phase(team, plan) != NOBODY:
        return plan.phases[acting_phase(team, plan)].formation
    if in_play(team):
        return plan.open_play
    return plan.our_restart if team.situation.ours else plan.their_restart


@compiled
def drop_phases(team: Team) -> None:
    """Another play has been called."""
    team.changes.phases_given_up += team.sequence.phase != NOBODY
    team.sequence.phase, team.sequence.spent, team.sequence.kicked = NOBODY, 0, False
    clear(team.attack.instruction)


@compiled
def _look_for_start(team: Team, plan: Plan) -> None:
    """A sequence begins once each time that its conditions come true, or the striker changes."""
    sequence = team.sequence
    for index in range(plan.phase_count):
        phase = plan.phases[index]
        if sequence.conditions & phase.when != phase.when:
            sequence.spent &= ~only(index)
        elif phase.first and sequence.phase == NOBODY and not sequence.spent & only(index):
            sequence.spent, sequence.flank = sequence.spent | only(index), team.reading.flank
            sequence.kick_tick, sequence.signal_tick = team.attack.pass_tick, team.tick
            _begin(team, plan, index)
            _change_orders(team)


@compiled
def _begin(team: Team, plan: Plan, index: int) -> None:
    sequence = team.sequence
    sequence.phase, sequence.since, sequence.doubt_ticks = index, team.tick, 0
    sequence.kicked, team.play.press = False, plan.phases[index].press
    team.changes.phases_begun += 1


@compiled
def _change_orders(team: Team) -> None:
    """Have everyone act at once on the phase that is now in force, or on none."""
    team.sequence.signal_tick = team.roles_tick = team.tick
    clear(team.attack.instruction)
    if team.tick > team.attack.armed_tick + 1:
        forget_choice(team)
    for index in range(team.ours.count):
        team.players[team.ours.robots[index].id].think_tick = team.tick


@compiled
def _go_on(team: Team, plan: Plan) -> None:
    sequence = team.sequence
    phase = plan.phases[sequence.phase]
    if not clock_runs(team):
        sequence.since, sequence.flank = team.tick, team.reading.flank
    verdict = _judge_defence(team, phase) if phase.when & DEFENDING else _judge_attack(team, phase)
    if verdict == GOES_ON:
        return
    team.changes.phases_completed += verdict == COMPLETED
    team.changes.phases_given_up += verdict == GIVEN_UP
    ahead, won_back = (
        sequence.kicked,
        phase.when & DEFENDING and team.reading.control > SURE_CONTROL,
    )
    if verdict == COMPLETED and not (phase.last or won_back):
        _begin(team, plan, sequence.phase + 1)
    else:
        sequence.phase, sequence.kicked, team.play.press = NOBODY, False, plan.play.press
    if not (ahead and verdict == COMPLETED):
        _change_orders(team)


@compiled
def _is_met(team: Team, phase: PlayPhase) -> bool:
    """Whether its `until` holds, as read after it began."""
    fresh = team.reading.tick > team.sequence.since and phase.until != 0
    return fresh and team.sequence.conditions & phase.until == phase.until


@compiled
def _judge_defence(team: Team, phase: PlayPhase) -> int:
    if phase.when & AT_THEIR_CORNER:  # it lasts until the kick
        return GOES_ON if team.sequence.conditions & AT_THEIR_CORNER else COMPLETED
    if not in_play(team):
        return GIVEN_UP
    won, timed_out = (
        team.reading.control > SURE_CONTROL,
        team.tick - team.sequence.since > phase.ticks,
    )
    return COMPLETED if won or timed_out or _is_met(team, phase) else GOES_ON


@compiled
def _judge_attack(team: Team, phase: PlayPhase) -> int:
    sequence, attack = team.sequence, team.attack
    kicks = attack.pass_tick != sequence.kick_tick
    if kicks and not sequence.kicked:
        return _note_kick(team, phase)
    if _has_lost_ball(team, phase):
        return GIVEN_UP
    if sequence.kicked:
        return COMPLETED if kicks or _has_arrived(team) else GOES_ON
    if _is_met(team, phase) or _has_carried(team, phase):
        return COMPLETED
    doubted = has_chosen(team) and attack.instruction.kinds != 0 and not attack.obeys
    sequence.doubt_ticks += doubted and (attack.outlook.arrival < NEARLY_HELD or not in_play(team))
    if sequence.doubt_ticks > PATIENCE_TICKS:
        return GIVEN_UP
    if team.tick - sequence.since <= phase.ticks or _is_running_up(team):
        return GOES_ON
    return GIVEN_UP if phase.kinds else COMPLETED


@compiled
def _note_kick(team: Team, phase: PlayPhase) -> int:
    """The ball has been kicked: as the phase ordered, or not."""
    sequence, attack = team.sequence, team.attack
    sequence.kick_tick, sequence.kicker_id = attack.pass_tick, attack.kicker_id
    if not (attack.kicked_as_told and phase.kinds):
        return COMPLETED if phase.last and not phase.kinds else GIVEN_UP
    if phase.formation.receiver == NOBODY:
        return COMPLETED
    sequence.kicked = True
    _change_orders(team)
    return GOES_ON


@compiled
def _has_lost_ball(team: Team, phase: PlayPhase) -> bool:
    reading, sequence = team.reading, team.sequence
    if not in_play(team):
        awaited = phase.when & AT_RESTART
        return awaited == 0 or sequence.conditions & awaited == 0
    if team.attack.passing:
        return reading.their_holder != NOBODY
    return reading.control < -SURE_CONTROL


@compiled
def _has_arrived(team: Team) -> bool:
    index = index_of(team.ours, team.attack.pass_receiver_id)
    if index == NOBODY or not kicks_by_itself(team, team.ours.robots[index]):
        index = index_of(team.ours, team.attack.striker_id)
    if index == NOBODY or team.ours.robots[index].id == team.sequence.kicker_id:
        return False
    return within(team.ours.robots[index].pos, team.ball.pos, ARRIVED)


@compiled
def _has_carried(team: Team, phase: PlayPhase) -> bool:
    carries = phase.kinds == only(Choice.CARRY.value)
    return carries and within(team.ball.pos, _carrys_end(team, phase), CARRIED)


@compiled
def _carrys_end(team: Team, phase: PlayPhase) -> complex:
    return on_pitch(team, phase.carry_to.real, phase.carry_to.imag, 0.0)


@compiled
def _is_running_up(team: Team) -> bool:
    index = index_of(team.ours, team.attack.striker_id)
    return not in_play(team) and index != NOBODY and is_committed(team, team.ours.robots[index])


@compiled
def _instruct(team: Team, plan: Plan) -> None:
    """A phase with no order of its own has the striker keep the ball for the next one's."""
    index, instruction = acting_phase(team, plan), team.attack.instruction
    if index == NOBODY or plan.phases[index].when & DEFENDING:
        return
    phase = plan.phases[index]
    if phase.kinds:
        _order(team, phase)
    elif phase.last:
        return
    elif in_play(team) and has_dribbler(striker_spec(team)):
        instruction.kinds, instruction.min_chance = only(Choice.PROTECT.value), phase.min_chance
    else:
        _order(team, plan.phases[index + 1])
        instruction.holds, instruction.min_chance = True, 0.0


@compiled
def _order(team: Team, phase: PlayPhase) -> None:
    instruction = team.attack.instruction
    instruction.kinds, instruction.min_chance = phase.kinds, phase.min_chance
    if phase.kinds == only(Choice.CARRY.value):
        instruction.has_target, instruction.target = True, _carrys_end(team, phase)
    elif phase.formation.receiver != NOBODY and not _is_running_up(team):
        _name_receiver(team, phase)


@compiled
def _name_receiver(team: Team, phase: PlayPhase) -> None:
    """With no robot to spare for that role, the order cannot be met, and will be given up."""
    instruction, wanted = team.attack.instruction, min(phase.formation.receiver, team.job_count - 1)
    instruction.receivers, runs = 0, phase.formation.roles[phase.formation.receiver].run >= Run.GO
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        if wanted >= 0 and team.players[robot.id].job == wanted:
            job = team.jobs[wanted]
            target = run_end(team, job) if runs else job.pos
            if team.situation.restart != Restart.KICKOFF:  # it may cross once the ball moves
                target = legal_target(team, robot, target, keepout_for(team, robot))
            instruction.receivers, instruction.holds = (
                only(robot.id),
                runs and not is_on_its_way(team, job),
            )
            instruction.has_target, instruction.target = True, target
    if instruction.receivers == 0 or instruction.holds:
        instruction.min_chance = 0.0 if instruction.receivers else 2.0
