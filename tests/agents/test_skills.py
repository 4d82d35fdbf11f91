"""What one robot, or two, can do. All under `typical` realism."""

import math

import pytest

from agents.motion.trajectory import destination
from agents.skills.carry import dribble_is_spent, note_contact
from sim.lanes import lanes
from sim.referee.state import Phase
from sim.world import Contact
from tests.agents.stage import Stage, robots

SEEDS = range(5)
FAR_KEEPER = robots((4.4, 0), first_id=0)


def kicked(stage):
    return stage.world.touch.tick == stage.world.tick and stage.world.touch.kind == Contact.KICK


def playbook(folder, **weights):
    path = folder / "plays.toml"
    lines = "".join(f"{key} = {value}\n" for key, value in weights.items())
    path.write_text(f'[plays.test]\nroles = [{{tactic = "supporter", x = 0.6, y = -0.4}}]\n{lines}')
    return path


def test_a_robot_drives_round_a_row_of_others(tmp_path):
    row = robots(*[(0, y / 4) for y in range(-2, 3)])
    scenario, untouched = {"ball": {"position": (2, 0)}, "ours": robots((-2, 0)), "theirs": row}, 0
    for seed in range(12):
        stage = Stage(tmp_path, scenario, seed=seed)
        before = [robot.pos for robot in stage.squad(1)]
        assert stage.until(lambda s=stage: s.robot(1).pos.real > 0.8, 10)
        untouched += [robot.pos for robot in stage.squad(1)] == pytest.approx(before, abs=0.01)
    assert untouched >= 8  # it brushes one about one time in ten


@pytest.mark.parametrize("end", [1, -1])
def test_a_robot_drives_round_a_defense_area(tmp_path, end):
    scenario = {"ball": {"position": (4.1 * end, 1.8)}, "ours": robots((4.1 * end, -1.8))}
    stage = Stage(tmp_path, {**scenario, "theirs": robots()})
    for _ in stage.ticks(5):
        pos = stage.robot(1).pos
        assert pos.real * end < 3.5 - 0.07 or abs(pos.imag) > 1.07
        if stage.world.touch.team == 0:
            return
    pytest.fail("it never reached the ball")


@pytest.mark.parametrize(
    "ball",
    [
        {"position": (2, 1.5), "velocity": (-2.5, -1)},
        {"position": (-0.5, 0), "velocity": (1.2, 0.3)},
        {"position": (3, 0.4), "velocity": (-2.6, 0), "vertical_velocity": 2.6},
    ],
    ids=["crossing", "fleeing", "chipped"],
)
def test_a_moving_ball_is_intercepted(tmp_path, ball):
    def controls(seed):
        scenario = {"ball": ball, "ours": robots((-1, 0)), "theirs": FAR_KEEPER}
        stage = Stage(tmp_path, scenario, seed=seed)
        return stage.until(lambda: stage.we_hold() or kicked(stage), 4)

    assert sum(map(controls, SEEDS)) >= 4


@pytest.mark.parametrize("angle", range(0, 360, 60))
def test_a_free_kick_is_approached_from_behind_and_struck_once(tmp_path, angle):
    start = (2 + 0.8 * math.cos(math.radians(angle)), 0.5 + 0.8 * math.sin(math.radians(angle)))
    scenario = {"ball": {"position": (2, 0.5)}, "ours": robots(start), "theirs": robots()}
    stage = Stage(tmp_path, {**scenario, "referee": {"state": "free_kick"}})
    assert stage.until(lambda: stage.world.touch.team == 0, 10)
    assert stage.world.touch.kind == Contact.KICK
    assert stage.until(lambda: stage.sheet.score == 1, 2)


def test_a_dribble_crosses_the_field_within_the_limit(tmp_path):
    scenario = {"ball": {"position": (-3, 0)}, "ours": robots((-3.3, 0.1)), "theirs": FAR_KEEPER}
    stage = Stage(tmp_path, scenario, "play:test", playbook=playbook(tmp_path, shoot=0))
    for _ in stage.ticks(10):
        assert abs(stage.ball.pos - stage.robot(1).pos) < 1.0
        if stage.ball.pos.real > 1:
            break
    assert stage.ball.pos.real > 1
    assert stage.fouls == 0


def test_a_pass_leaves_before_its_receiver_has_arrived(tmp_path):
    early = completed = 0
    for seed in SEEDS:
        ours = robots((-1.2, 1), (-1, -2))
        scenario = {"ball": {"position": (-1, 1)}, "ours": ours, "theirs": FAR_KEEPER}
        plays = playbook(tmp_path, dribble=0, directness=3)
        stage = Stage(tmp_path, scenario, "play:test", seed=seed, playbook=plays)
        assert stage.until(lambda s=stage: s.team.attack.passing, 4)
        early += abs(stage.robot(2).pos - stage.team.attack.pass_target) > 0.25
        completed += stage.until(lambda s=stage: s.tally.passes_completed == 1, 3)
    assert early >= 3
    assert completed >= 4


def test_a_cross_is_shot_first_time(tmp_path):
    def scores(seed):
        ball = {"position": (4.1, 2.2), "velocity": (-1.6, -3.0)}
        scenario = {"ball": ball, "ours": robots((2.7, -0.6)), "theirs": robots((4.3, 0.4))}
        stage = Stage(tmp_path, scenario, seed=seed)
        touched = stage.until(lambda: stage.world.touch.team == 0, 2)
        return touched and kicked(stage) and stage.until(lambda: stage.sheet.score == 1, 1)

    assert sum(map(scores, SEEDS)) >= 4


def test_a_tackle_wins_the_ball_from_a_standing_opponent(tmp_path):
    holder = {"position": (0.097, 0), "heading": math.pi}
    scenario = {"ours": robots((-1.5, 0.8)), "theirs": robots(holder)}
    stage = Stage(tmp_path, scenario)
    assert stage.until(stage.we_hold, 4)
    assert stage.fouls == 0


def shot_at_keeper(folder, overshoot):
    keeper = robots((-4.25, -0.2), (3, 2.5), first_id=0)
    ball = {"position": (-1.4, 0.3), "velocity": (-5.5, 0.07)}
    scenario = {"ball": ball, "ours": keeper, "theirs": robots()}
    return Stage(folder, scenario, realism="none", team={"overshoot": overshoot})


def test_the_keeper_saves_by_overshooting_what_it_could_not_stop_for(tmp_path):
    stage = shot_at_keeper(tmp_path, overshoot=True)
    stage.run(0.1)
    keeper = stage.team.players[0]
    assert destination(lanes(stage.team.courses).path)[0].imag > keeper.target.imag + 0.1
    assert stage.until(lambda: stage.world.touch.team == 0, 1)
    plain = shot_at_keeper(tmp_path, overshoot=False)
    assert plain.until(lambda: plain.referee.sheets[1].score == 1, 1)


@pytest.mark.parametrize("position", [(-4.0, 0.6), (-4.4, -0.8), (-3.6, 0.0)])
@pytest.mark.parametrize("division", ["A", "B"])
def test_the_keeper_plays_the_ball_out_in_time(tmp_path, position, division):
    scenario = {"field": (9, 6), "ball": {"position": position}}
    stage = Stage(tmp_path, scenario, them="scripted", division=division)
    assert stage.until(lambda: kicked(stage), 4.5)
    assert (stage.world.touch.team, stage.world.touch.id) == (0, 0)
    assert stage.referee.phase == Phase.RUNNING


@pytest.mark.parametrize(("speed", "spent"), [(0.5, False), (1.3, True)])
def test_a_fast_dribble_is_ended_sooner_than_a_slow_one(tmp_path, speed, spent):
    stage = Stage(tmp_path, {"ball": {"position": (0, 0)}, "ours": robots((-1, 0))})
    stage.run(0.2)
    team, robot = stage.team, stage.team.ours.robots[0]
    robot.has_ball, team.ball.vel = True, complex(speed, 0)
    for x in (0, 0.69):
        team.ball.pos = complex(x, 0)
        note_contact(team, robot)
    assert dribble_is_spent(team) == spent


@pytest.mark.parametrize(("way", "spent"), [((0, 0.45), False), ((0, -0.5, 0.45), True)])
def test_a_dribble_that_turned_is_also_counted_from_its_turn(tmp_path, way, spent):
    stage = Stage(tmp_path, {"ball": {"position": (0, 0)}, "ours": robots((-1, 0))})
    stage.run(0.2)
    team, robot = stage.team, stage.team.ours.robots[0]
    robot.has_ball, team.ball.vel = True, 0j
    for x in way:
        team.ball.pos = complex(x, 0)
        note_contact(team, robot)
    assert dribble_is_spent(team) == spent
