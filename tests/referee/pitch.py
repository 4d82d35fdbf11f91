"""A match driven by hand through the compiled kernel, and seen from one side: "we" attack +x."""

from sim.ball import launch, put_down
from sim.clock import ticks
from sim.metrics.counting import count
from sim.record import clear
from sim.referee.judge import judge
from sim.referee.restarts import resume
from sim.referee.state import Foul, Phase, Restart, for_team
from sim.referee.stoppage import award_penalty, stop_for
from sim.robot import NOBODY, add_robot, index_of
from sim.view import BLUE, YELLOW, Stage
from sim.world import Contact, let_go, line_up_teams, note_touch
from ssl_gym.engine.batch import UNLIMITED, Batch
from ssl_gym.engine.coach import remote_coach
from ssl_gym.engine.commands import CommandTable
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings
from ssl_gym.wire.simulation import DriveCommand

SIDES = {
    "blue-left": (BLUE, -1.0),
    "blue-right": (BLUE, 1.0),
    "yellow-left": (YELLOW, -1.0),
    "yellow-right": (YELLOW, 1.0),
}
KEEPER, PLAYER = 0, 1  # ids


class Pitch:
    """Open play at 0:0, with the ball at the centre and two robots a team out of its way."""

    def __init__(self, us=BLUE, our_end=-1.0, seed=0, **settings):
        self.us, self.them, self.turn = us, 1 - us, -our_end
        settings = load_settings({"realism": "none", "scenario": "open_play", **settings})
        self.batch = Batch(settings, [remote_coach()] * 2)
        self.batch.reset(seed, colour=us, our_end=our_end)
        self.batch.prepare_step(steps=UNLIMITED, ticks=1)
        self.match = self.batch.matches[0]
        self.game = self.match.game
        self.world, self.referee = self.game.world, self.game.referee
        clear(self.game.ending)
        self.referee.stage, self.referee.clock = Stage.NORMAL_FIRST_HALF, ticks(300)
        self.referee.opener = us
        self.length, self.width = self.world.field.half_length, self.world.field.half_width
        for team, end in ((self.us, -1), (self.them, 1)):
            self.world.squads[team].count = 0
            self.set_score(team, 0)
            self.put(team, KEEPER, complex(end * (self.length - 0.3), 0.8), -end)
            self.put(team, PLAYER, complex(end * 1.5, -2), -end)
        self.put_ball(0j)
        self.referee.watch.progress_pos = 0j

    def put(self, team, robot_id, pos, facing=1, vel=0j):
        squad = self.world.squads[team]
        if index_of(squad, robot_id) == NOBODY:
            add_robot(squad, robot_id, 0j, 1 + 0j)
        robot = self.robot(team, robot_id)
        robot.pos, robot.facing, robot.vel = pos * self.turn, facing * self.turn, vel * self.turn
        return robot

    def robot(self, team, robot_id=PLAYER):
        index = index_of(self.world.squads[team], robot_id)
        assert index != NOBODY
        return self.world.squads[team].robots[index]

    def where(self, team, robot_id=PLAYER):
        return self.robot(team, robot_id).pos * self.turn

    def put_ball(self, pos, vel=0j, z=0.0, vz=0.0):
        let_go(self.world)
        put_down(self.world.ball, pos * self.turn)
        launch(self.world.ball, self.world.ball_model, vel * self.turn, vz)
        self.world.ball.z = z

    def set_score(self, team, score):
        tally = self.tally(team)
        self.sheet(team).score = tally.score = tally.opening_score = score

    def order(self, team, robot_id=PLAYER, **fields):
        CommandTable(self.match.teams[team].commands)[robot_id] = DriveCommand(**fields)

    def kick(self, team, pos, direction, speed, angle=0.0, robot_id=PLAYER):
        """Stand a robot behind the ball at `pos`, and make the tick in which it kicks."""
        direction /= abs(direction)
        self.put_ball(pos)
        self.put(team, robot_id, pos - direction * 0.098, direction)
        self.order(team, robot_id, kick_speed=speed, kick_angle=angle)
        self.tick()
        self.order(team, robot_id)

    def touch(self, team, pos, robot_id=PLAYER, robot_pos=None, kind=Contact.BOUNCE, vel=0j):
        """Judge a tick in which a robot touched the ball at `pos`, with nothing else moving."""
        self.put_ball(pos, vel)
        robot = self.put(team, robot_id, pos - 0.11 if robot_pos is None else robot_pos)
        self.world.tick += 1
        line_up_teams(self.world)
        note_touch(self.world, team, robot, kind)
        judge(self.referee, self.world)
        count(self.game.metrics, self.world, self.referee)

    def tick(self, number=1):
        self.batch.requests["ticks"] = number
        self.batch.perform(Task.PLAY)

    def play(self, seconds):
        self.tick(ticks(seconds))

    def next_command(self, most=4.0):
        """Go on until the referee gives a command, and return the seconds that it took."""
        counters = self.batch.matches["game"]["referee"]["counter"]
        counter = counters[0]
        for elapsed in range(1, ticks(most)):
            self.tick()
            if counters[0] != counter:
                return elapsed / ticks(1)
        raise AssertionError("the referee said nothing")

    def stop(self, restart, team, spot=0j):
        if restart == Restart.PENALTY:
            award_penalty(self.referee, self.world, team)
        else:
            stop_for(self.referee, self.world, restart, team, spot * self.turn)

    def start(self, restart, team, spot=0j):
        """Go straight to the moment from which the kick may be taken."""
        self.put_ball(spot)
        self.stop(restart, team, spot)
        resume(self.referee, self.world)
        if self.referee.phase == Phase.PREPARING:
            self.referee.since = ticks(10)  # so that the referee lines the teams up by hand
            self.tick()

    def sheet(self, team):
        return self.referee.sheets[team]

    def tally(self, team):
        return self.game.metrics.tallies[team]

    def fouls(self, team):
        return {foul: n for foul, n in zip(Foul, self.sheet(team).fouls, strict=True) if n}

    def says(self, yellow_call, team=YELLOW):
        return self.referee.command == for_team(yellow_call, team)

    def awaits(self, restart, team, spot=None, within=1e-6):
        """Whether play has stopped for this restart."""
        referee = self.referee
        due = (referee.phase, referee.restart, referee.restart_team)
        there = spot is None or abs(referee.spot * self.turn - spot) < within
        return due == (Phase.STOPPED, restart, team) and there

    @property
    def ball(self):
        return self.world.ball.pos * self.turn

    @property
    def ball_vel(self):
        return self.world.ball.vel * self.turn

    @property
    def score(self):
        return self.sheet(self.us).score, self.sheet(self.them).score

    @property
    def running(self):
        return self.referee.phase == Phase.RUNNING
