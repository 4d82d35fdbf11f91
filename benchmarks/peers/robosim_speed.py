"""rc-robosim's speed at rSoccer's default step, with every robot driving.

Only `step` and `get_state` are timed. The robots circle clear of one another and of the ball, so
the peer pays for no collisions, and the commands are made beforehand.
"""

import json
import math
import time

import robosim

STEP_MS = 25
CPU_SECONDS = 1.5
CASES = {"6v6": (1, 6), "11v11": (0, 11)}  # rc-robosim's field type, robots a side
# Not wheel speeds; forward and left (m/s); turn (rad/s); unused; kick; chip; dribbler.
CIRCLE = [0.0, 0.5, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0]
FIRST_ROBOT_VELOCITY = slice(8, 10)


def line_up(side: int, count: int) -> list[list[float]]:
    """Poses (x, y, degrees) on a grid in one half."""
    return [[side * (1.0 + i // 4), 1.2 * (i % 4) - 2.0, 0.0] for i in range(count)]


def measure(field: int, count: int) -> float:
    """Simulated seconds per CPU second."""
    world = robosim.SSL(
        field, count, count, STEP_MS, [0.0, 0.0, 0.0, 0.0], line_up(-1, count), line_up(1, count)
    )
    commands = [CIRCLE] * (2 * count)
    steps, start = 0, time.process_time()
    while (spent := time.process_time() - start) < CPU_SECONDS:
        world.step(commands)
        state = world.get_state()
        steps += 1
    if not 0.25 < math.hypot(*state[FIRST_ROBOT_VELOCITY]) < 1.0:
        raise SystemExit("the robots did not follow their commands")
    return steps * STEP_MS / 1000 / spent


if __name__ == "__main__":
    print(json.dumps({name: measure(*case) for name, case in CASES.items()}))
