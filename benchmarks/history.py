"""What rewind, what-if and the viewer cost: `python -m benchmarks.history`. Times are CPU time."""

import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from benchmarks.scaling import FIRST_STEP
from ssl_gym import PlaySelectionEnv, PlaySelectionVectorEnv
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from ssl_gym.envs.vector import REWIND_STEPS
from ssl_gym.recording.timeline import Timeline


def seconds(call: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    """The CPU time of one call, by default over all threads."""
    start = clock()
    call()
    return clock() - start


def spread(times: Iterable[float]) -> str:
    """The median and the worst."""
    values = 1e3 * np.array(list(times))
    return f"{np.median(values):.1f} ms, at worst {values.max():.1f} ms"


def whole_match(division: str) -> Timeline:
    """`scripted` against itself, played to the end."""
    batch = Batch(load_settings(division=division), [load_coach("scripted")] * 2)
    batch.reset(0)
    timeline = Timeline(batch, batch.save())
    timeline.reach(sys.maxsize)
    return timeline


def seeking(division: str) -> None:
    """Reach random ticks in the viewer's timeline, and random steps in an env."""
    rng, timeline = np.random.default_rng(0), whole_match(division)
    ticks = rng.integers(len(timeline), size=300).tolist()
    times = spread(seconds(partial(timeline.match_at, tick)) for tick in ticks)
    print(f"{division}: any of {len(timeline)} ticks: {times}; {timeline.nbytes / 1e6:.1f} MB")
    env, steps, rewinds = PlaySelectionEnv(division), 1, []
    env.reset(seed=0)
    while not env.step(rng.integers(len(env.plays)))[2]:
        steps += 1
    end, size = env.snapshot(), env.history.nbytes
    for back in rng.integers(1, steps + 1, size=200).tolist():
        env.restore(end)
        rewinds.append(seconds(partial(env.rewind, back)))
    print(f"{division}: rewind to any of {steps} steps: {spread(rewinds)}; {size / 1e6:.1f} MB")
    env.restore(end)
    env.rewind(steps // 2)
    print(f"{division}: what_if(): {seconds(env.what_if):.1f} s, shared among the cores")


def stepping(count: int = 64, steps: int = 100) -> None:
    """The same matches in single envs and in one vector env, and the latter's bookkeeping."""
    env, envs = PlaySelectionEnv(), PlaySelectionVectorEnv(count, threads=1)
    plays = np.random.default_rng(0).integers(len(env.plays), size=(steps, count))
    envs.reset(seed=0)
    together, alone = sum(seconds(partial(envs.step, row)) for row in plays), 0.0
    for index, column in enumerate(plays.T.tolist()):
        env.reset(seed=index)
        alone += seconds(partial(list, map(env.step, column)))
    noting = seconds(lambda: [envs.history.record(envs.batch.done) for _ in range(steps)])
    print(f"a single env steps at {together / alone:.0%} of the vector env's rate on one core")
    print(f"history takes {noting / together:.2%} of the vector env's step")


def memory(count: int = 4) -> None:
    """What one more env costs once its log is as long as it gets."""
    envs, most = PlaySelectionVectorEnv(count, threads=1), 0
    envs.reset(seed=0)
    for _ in range(3 * REWIND_STEPS + 200):
        envs.step(np.zeros(count, int))
        most = max(most, sys.getsizeof(envs.history.past.log))
    tracemalloc.start()
    many = PlaySelectionVectorEnv(2560)
    many.reset(seed=0)
    fixed = tracemalloc.get_traced_memory()[0] / many.num_envs
    tracemalloc.stop()
    print(
        f"a vector env takes {fixed / 1e3:.1f} KB an env, and its log {most / count / 1e3:.1f} KB"
    )


def starting() -> None:
    """A new process, with the simulator compiled already."""
    before = os.times()
    subprocess.run([sys.executable, "-c", FIRST_STEP], check=True)
    print(f"start to first step: {sum(os.times()[2:4]) - sum(before[2:4]):.2f} s")


def drawing(division: str) -> None:
    """The viewer's frames in running play, with no overlay and with all but the gap map."""
    os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
    from ssl_gym.viewer.app import Viewer
    from ssl_gym.viewer.controller import Controller
    from ssl_gym.viewer.overlays import Overlay

    timeline = whole_match(division)
    ours, theirs = timeline.batch.coaches
    viewer = Viewer(Controller(timeline, timeline.batch.settings, (ours, theirs)), "benchmark")
    for name, overlays in (("plain", set()), ("with overlays", set(Overlay) - {Overlay.GAPS})):
        viewer.controller.overlays = overlays
        viewer.controller.playback.seek(600)
        while overlays and viewer.controller.heat_map() is None:
            time.sleep(0.1)
        viewer.frame(0.0)
        times = spread(seconds(partial(viewer.frame, 1 / 60), time.thread_time) for _ in range(200))
        print(f"{division}: a frame of the viewer, {name}: {times}")
    viewer.close()


if __name__ == "__main__":
    for name in "BA":
        seeking(name)
        drawing(name)
    stepping()
    memory()
    starting()
