"""Simulated seconds per CPU second on one core, through the robot-control env at six a side."""

import argparse
import json
import time

import gymnasium
import numpy as np

WARM_UP_STEPS = 100


def measure(num_envs: int, steps: int) -> dict[str, float]:
    """One robot takes random actions, the other eleven think, and episodes begin anew."""
    envs = gymnasium.make_vec("ssl_gym:SSLRobotControl-v0", num_envs=num_envs, threads=1)
    _, info = envs.reset(seed=0)
    envs.action_space.seed(0)
    cpu = simulated = 0.0
    for step in range(-WARM_UP_STEPS, steps):
        actions, before, start = envs.action_space.sample(), info["sim_time"], time.process_time()
        info = envs.step(actions)[4]
        if step >= 0:
            cpu += time.process_time() - start
            simulated += np.maximum(info["sim_time"] - before, 0).sum()
    return {"overall": simulated / cpu, "steps_per_second": num_envs * steps / cpu}


def main() -> None:
    """Print the rates."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--envs", type=int, default=256)
    parser.add_argument("--steps", type=int, default=600)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    rates = measure(args.envs, args.steps)
    lines = "\n".join(f"{name}: {rate:,.0f}" for name, rate in rates.items())
    print(json.dumps(rates) if args.json else lines)


if __name__ == "__main__":
    main()
