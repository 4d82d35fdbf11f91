import numpy as np
import pytest

from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch, usable_cores
from ssl_gym.engine.settings import load_settings


def goal_difference(play, style, matches):
    coaches = load_coach(f"play:{play}"), load_coach(style)
    batch = Batch(load_settings(), coaches, matches, usable_cores())
    batch.reset(np.arange(matches))
    batch.play_out()
    batch.close()
    return (batch.reports["score"] @ (1, -1)).mean()


@pytest.mark.parametrize(
    ("style", "better", "worse", "matches"),
    [
        ("defensive", "wing_attack", "man_marking", 8),
        ("scripted", "man_marking", "wing_attack", 60),
    ],
)
def test_the_better_reply_depends_on_the_style(style, better, worse, matches):
    assert goal_difference(better, style, matches) > goal_difference(worse, style, matches)
