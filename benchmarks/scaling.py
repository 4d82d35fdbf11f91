"""How speed and memory scale with threads and envs, and start-up times. Needs idle cores."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

ENV = "ssl_gym:SSLPlaySelection-v0"
FIRST_STEP = f"import gymnasium; env = gymnasium.make({ENV!r}); env.reset(seed=0); env.step(0)"
WARM_UP_STEPS = 20
ROUNDS = 5


def stepper(num_envs: int | None, threads: int = 1) -> Callable[[int], float]:
    """A function that makes so many env steps, and returns simulated seconds per second."""
    envs: Any = (
        gymnasium.make_vec(ENV, num_envs=num_envs, threads=threads)
        if num_envs
        else gymnasium.make(ENV)
    )
    rng, info = np.random.default_rng(0), envs.reset(seed=0)[1]

    def run(env_steps: int) -> float:
        nonlocal info
        actions = rng.integers(
            len(envs.unwrapped.plays), size=(env_steps // (num_envs or 1), num_envs or 1)
        )
        simulated, start = 0.0, time.perf_counter()
        for action in actions if num_envs else actions[:, 0].tolist():
            before = info["sim_time"]
            *_, terminated, _, info = envs.step(action)
            simulated += np.maximum(info["sim_time"] - before, 0).sum()
            if not num_envs and terminated:
                info = envs.reset()[1]
        return simulated / (time.perf_counter() - start)

    run(WARM_UP_STEPS * (num_envs or 1))
    return run


def state_share(threads: int, steps: int = 60) -> float:
    """The time that `state()` takes after each step of 256 envs, as a share of the steps' time."""
    envs: Any = gymnasium.make_vec(ENV, num_envs=256, threads=threads)
    envs.reset(seed=0)
    stepping = reading = 0.0
    for action in np.random.default_rng(0).integers(len(envs.plays), size=(steps, 256)):
        start = time.perf_counter()
        envs.step(action)
        stepped = time.perf_counter()
        envs.state()
        stepping, reading = stepping + stepped - start, reading + time.perf_counter() - stepped
    return reading / stepping


def resident_megabytes() -> float | None:
    """The memory that this process holds now; None where the system does not say."""
    statm = Path("/proc/self/statm")
    if not statm.exists():
        return None
    return int(statm.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def seconds_of(*arguments: str, cache: str | None = None) -> float:
    """The wall time of a new Python process."""
    environment = {**os.environ, **({"SSL_GYM_CACHE": cache} if cache else {})}
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
    return time.perf_counter() - start


def main() -> None:
    """Print each figure. The cases take turns, so that a slow moment hits them all."""
    cases = {"256": stepper(256), "threads": stepper(256, 2), "single": stepper(None)}
    before = resident_megabytes()
    cases["2560"] = stepper(2560)
    after = resident_megabytes()
    rounds = [{name: run(12_800) for name, run in cases.items()} for _ in range(ROUNDS)]
    ratio = {name: statistics.median(r[name] / r["256"] for r in rounds) for name in cases}
    print(f"two threads against one: {ratio['threads']:.2f}")
    print(f"a single env against the batch: {ratio['single']:.0%}")
    print(f"cost per step, 2,560 envs against 256: {1 / ratio['2560'] - 1:+.0%}")
    print(f"state() on 256 envs adds: {state_share(1):.1%}, with two threads {state_share(2):.1%}")
    if before and after:
        print(f"memory: {(after - before) * 1000 / 2560:.1f} KB an env")
    for name, command in {
        "later starts": ("-c", FIRST_STEP),
        "--help": ("-m", "ssl_gym", "--help"),
    }.items():
        print(f"{name}: {statistics.median(seconds_of(*command) for _ in range(ROUNDS)):.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        print(f"first start: {seconds_of('-c', FIRST_STEP, cache=empty):.0f} s")


if __name__ == "__main__":
    main()
