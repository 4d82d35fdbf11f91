"""The speed of VMAS's football, 5v5 on one thread, against its own scripted team.

Only `step` is timed, after a warm-up and without autograd. The other team's actions are drawn
beforehand and finished matches are not reset, both of which favour the peer.
"""

import json
import time

import torch
import vmas

BATCHES = (256, 4096, 16384)
WARM_UP_STEPS = 2
CPU_SECONDS = 2.0


def measure(batch: int) -> float:
    """Simulated seconds per CPU second, summed over the batch."""
    env = vmas.make_env("football", num_envs=batch, seed=0, n_blue_agents=5, n_red_agents=5)
    actions = [env.get_random_actions() for _ in range(8)]
    for step in range(WARM_UP_STEPS):
        env.step(actions[step])
    steps, start = 0, time.process_time()
    while (spent := time.process_time() - start) < CPU_SECONDS:
        env.step(actions[steps % len(actions)])
        steps += 1
    return float(steps * batch * env.world.dt / spent)


if __name__ == "__main__":
    torch.set_num_threads(1)
    with torch.inference_mode():
        print(json.dumps({f"5v5, batch {batch}": measure(batch) for batch in BATCHES}))
