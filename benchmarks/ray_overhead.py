"""Where the time of `train ppo` goes, what Ray adds, and when the one learner becomes the limit.

    python -m benchmarks.ray_overhead [--ray local]

Times are microseconds per step. CPU time counts this process and, on Linux, all that it started,
so it says the same on a busy machine; wall time needs an idle one. Ray looks for other hosts, so
on a shared machine run this inside a network namespace that has nothing but `lo`.
"""

import argparse
import os
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch

from ssl_gym.coaches.loading import load_coach
from ssl_gym.evaluation.series import Series, play_series
from training import algorithms
from training.backend import Backend, LocalBackend
from training.config import load_plan
from training.trainer import open_env

MICRO = 1e6


def family_seconds() -> float:
    """The CPU time of this process and its living descendants."""
    parents, seconds = {}, {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            fields = stat.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        pid = int(stat.parent.name)
        parents[pid] = int(fields[1])
        seconds[pid] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    family = {os.getpid()}
    while children := {pid for pid, parent in parents.items() if parent in family} - family:
        family |= children
    return time.process_time() + sum(seconds[pid] for pid in family - {os.getpid()})


def timed(spent: Counter[str], name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, adding this process's CPU time in it to `spent[name]`."""

    def wrapper(*args: Any, **kwargs: Any) -> Any:
        began = time.process_time()
        try:
            return function(*args, **kwargs)
        finally:
            spent[name] += time.process_time() - began

    return wrapper


def measure_training(backend: Backend, rollouts: int) -> dict[str, float]:
    """Microseconds per step of default PPO, after one rollout to warm up."""
    plan, spent = load_plan("ppo", {}), Counter[str]()
    env: Any = open_env(plan, [load_coach("scripted")], backend)
    model: Any = algorithms.new_model(plan.train, env)
    samples = plan.train.envs * plan.train.rollout
    model.learn(samples)
    played, timed_step = [], timed(spent, "env", env.step)

    def step(plays: Any) -> Any:
        results = timed_step(plays)
        played.append(env.last_steps)
        return results

    env.step, model.train = step, timed(spent, "update", model.train)
    for shard in env.shards if isinstance(backend, LocalBackend) else ():
        shard.batch.perform = timed(spent, "kernel", shard.batch.perform)
    cpu, wall = family_seconds(), time.perf_counter()
    timed(spent, "learner", model.learn)(samples * rollouts, reset_num_timesteps=False)
    seconds = {
        "wall": time.perf_counter() - wall,
        "all CPU": family_seconds() - cpu,
        "kernel in this process": spent["kernel"],
        "env's Python, or messages": spent["env"] - spent["kernel"],
        "picking plays, rollout buffer": spent["learner"] - spent["env"] - spent["update"],
        "updates": spent["update"],
    }
    env.close()
    return {name: MICRO * value / sum(played) for name, value in seconds.items()}


def measure_evaluation(backend: Backend, matches: int) -> dict[str, float]:
    """Microseconds per step of `scripted` against itself."""
    settings, coach = load_plan("ppo", {}).test_game, load_coach("scripted")
    play_series([Series(settings, coach, coach, 4, 0)], backend)
    cpu, wall = family_seconds(), time.perf_counter()
    (result,) = play_series([Series(settings, coach, coach, matches, 0)], backend)
    seconds = {"wall": time.perf_counter() - wall, "all CPU": family_seconds() - cpu}
    return {name: MICRO * value / result.calls.sum() for name, value in seconds.items()}


def report(title: str, backend: Backend, args: argparse.Namespace) -> dict[str, float]:
    """Measure and print both jobs, and return the training's figures."""
    training = measure_training(backend, args.rollouts)
    jobs = {"train": training, "evaluate": measure_evaluation(backend, args.matches)}
    for job, figures in jobs.items():
        print(f"{job}, {title}: {MICRO / figures['wall']:,.0f} steps/s")
        for name, value in figures.items():
            print(f"  {name:32}{value:8.1f} us", flush=True)
    return training


def main() -> None:
    """Measure here, and with --ray on a cluster too."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--ray", metavar="ADDRESS")
    parser.add_argument("--rollouts", type=int, default=4)
    parser.add_argument("--matches", type=int, default=32)
    args = parser.parse_args()
    torch.set_num_threads(1)
    local = report("local", LocalBackend(), args)
    if args.ray is None:
        return
    from training.cluster import connect

    with connect(args.ray) as cluster:
        remote = report("Ray", cluster, args)
    learning = remote["picking plays, rollout buffer"] + remote["updates"]
    per_worker = remote["env's Python, or messages"] / cluster.hosts
    # Learner and workers take turns: a step costs learning + n * per_worker + kernel / n.
    kernel = local["kernel in this process"]
    workers = (kernel / per_worker) ** 0.5
    best = MICRO / (learning + 2 * kernel / workers)
    print(f"The learner alone allows {MICRO / learning:,.0f} steps/s.")
    print(f"With the default envs, speed peaks near {workers:.0f} workers at {best:,.0f} steps/s.")


if __name__ == "__main__":
    main()
