"""Write the samples of today's run folder, checkpoint and policy formats.

    python -m tests.training.make_samples

Run it when one of these formats or the observation gets a new version, and keep the older samples.
"""

import shutil
import tempfile
from pathlib import Path

from agents.observations.versions import OBSERVATION_SIZES
from ssl_gym.coaches.policy import POLICY_FORMAT
from tests.training.tiny import train_in
from training.checkpoints import CHECKPOINT_FORMAT

SAMPLES = Path(__file__).parents[1] / "samples"
OBSERVATION = max(OBSERVATION_SIZES)
NAME = f"run-checkpoint{CHECKPOINT_FORMAT}-policy{POLICY_FORMAT}-observation{OBSERVATION}"
KEPT = ("settings.toml", "playbook.toml", "model.zip", "policy.onnx")
PLAYS = '[plays.attack]\nroles = ["supporter"]\n[plays.defend]\nroles = ["wall"]\n'


def main():
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "plays.toml").write_text(PLAYS)
        game = {"playbook": "plays.toml"}
        assert train_in(Path(scratch), game=game, self_play=0.5, net=[2]) == 0
        (SAMPLES / NAME).mkdir(parents=True, exist_ok=True)
        for name in KEPT:
            shutil.copy(Path(scratch) / "run" / name, SAMPLES / NAME)


if __name__ == "__main__":
    main()
