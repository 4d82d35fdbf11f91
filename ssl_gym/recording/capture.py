"""From simulated matches to rows and Scenes. Nothing here writes to a match."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.motion.trajectory import destination
from agents.state import Drive
from agents.tactics.table import KEEPER, ROLE_NAMES
from sim.clock import TICK
from sim.record import dtype_of
from sim.referee.restarts import upcoming_command
from sim.referee.state import MAX_YELLOW_CARDS, Phase
from sim.robot import MAX_ROBOTS, NOBODY
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.match import Match
from ssl_gym.recording.rows import Header, blank_rows, scene_of_row
from ssl_gym.recording.scene import Scene, geometry_of
from ssl_gym.wire.geometry import ChipModel, StraightModel


def scene_of(match: Match, coaches: Sequence[Coach]) -> Scene:
    """A match as it stands. `coaches` are by side, as in a Batch."""
    matches = np.asarray(match).reshape(1).view(dtype_of(Match))
    return scene_of_row(rows_of(matches)[0], header_of(match, coaches))


def header_of(match: Match, coaches: Sequence[Coach]) -> Header:
    """What every frame of this episode shares."""
    blue, yellow = coaches[match.us], coaches[1 - match.us]
    world, model = match.game.world, match.game.world.ball_model
    geometry = geometry_of(world.field)._replace(
        straight=StraightModel(model.slide, model.roll, model.switch),
        chip=ChipModel(model.chip_first_hop, model.chip_other_hops, model.chip_vertical),
    )
    plays = blue.playbook.names, yellow.playbook.names
    return Header(geometry, (blue.name, yellow.name), plays, ROLE_NAMES)


def rows_of(matches: np.ndarray) -> np.ndarray:
    """One row for each of an array of Match records."""
    rows = blank_rows(len(matches))
    _capture_world(rows, matches["game"]["world"])
    _capture_referee(rows, matches["game"]["referee"])
    _capture_plans(rows, matches)
    return rows


def _capture_world(rows: np.ndarray, worlds: np.ndarray) -> None:
    ball, squads = worlds["ball"], worlds["squads"]
    rows["t"] = worlds["tick"] * TICK
    pos, vel = ball["pos"], ball["vel"]
    rows["ball"] = np.stack([pos.real, pos.imag, ball["z"], vel.real, vel.imag, ball["vz"]], -1)
    present = np.nonzero(np.arange(MAX_ROBOTS) < squads["count"][..., np.newaxis])
    names = "id", "pos", "vel", "facing", "spin"
    ids, pos, vel, facing, spin = (squads["robots"][name][present] for name in names)
    columns = [pos.real, pos.imag, np.angle(facing), vel.real, vel.imag, spin]
    rows["robots"][present[0], present[1], ids] = np.stack(columns, -1)


def _capture_referee(rows: np.ndarray, referees: np.ndarray) -> None:
    sheets, phase = referees["sheets"], referees["phase"]
    for name in ("command", "counter", "stage", "blue_end"):
        rows[name] = referees[name]
    for name in ("score", "yellow_cards", "red_cards"):
        rows[name] = sheets[name]
    rows["keeper"], rows["fouls"] = sheets["keeper_id"], sheets["fouls"].sum(-1)
    running = sheets["card_ticks"] > 0
    times = np.where(running, sheets["card_ticks"] * TICK, np.nan)
    rows["card_times"][..., :MAX_YELLOW_CARDS] = times
    out = sheets["red_cards"] + running.sum(-1)
    rows["max_robots"] = np.maximum(referees["rules"]["robot_limit"][:, np.newaxis] - out, 0)
    rows["stage_time_left"] = referees["clock"] * TICK
    rows["action_time_left"] = referees["action_ticks"] * TICK
    waiting = phase <= Phase.RESTARTING
    rows["spot"][waiting] = _pairs(referees["spot"][waiting])
    states = np.stack([phase, referees["restart"], referees["restart_team"]], -1)
    _, firsts, kinds = np.unique(states, axis=0, return_index=True, return_inverse=True)
    rows["next_command"] = np.array([upcoming_command(referees[i]) for i in firsts])[
        kinds.reshape(-1)
    ]


def _capture_plans(rows: np.ndarray, matches: np.ndarray) -> None:
    teams = matches["teams"]
    players, roles = teams["players"], teams["players"]["role"]
    rows["plays"] = teams["play_index"]
    playing = (teams["play_index"] != NOBODY)[..., np.newaxis]
    rows["roles"] = np.where(playing, roles, NOBODY)
    attacks = rows["blue_end"][:, np.newaxis, np.newaxis] * np.array([[-1.0], [1.0]])
    follows = playing & (players["order"]["drive"] == Drive.FOLLOW)
    rows["targets"][follows] = _pairs((players["target"] * attacks)[follows])
    saving = (roles == KEEPER) & follows & teams["reading"]["shot_on_us"][..., np.newaxis]
    for index, colour, keeper in np.argwhere(saving).tolist():
        point = destination(players["path"][index, colour, keeper]) * attacks[index, colour, 0]
        rows["virtual"][index, colour] = point.real, point.imag


def _pairs(points: Any) -> np.ndarray:
    return np.stack([points.real, points.imag], -1)
