"""Games and runs small enough to train in a second."""

import tomli_w

from training import train

GAME = {"robots": {"count": 2}, "rules": {"half_seconds": 5}}
TRAIN = {"envs": 16, "rollout": 4, "hold": 1, "net": [8], "checkpoint_every": 128, "steps": 256}


def write_config(path, game=None, **train_values):
    values = {**GAME, **(game or {}), "train": {**TRAIN, **train_values}}
    path.write_text(tomli_w.dumps(values))
    return path


def train_in(folder, *options, algorithm="ppo", game=None, **train_values):
    """Train into `folder / "run"`, and return the exit status."""
    config = write_config(folder / "config.toml", game, **train_values)
    arguments = ["--config", config, "--out", folder / "run", "--threads", 1, *options]
    return train.main([algorithm, *map(str, arguments)])


def resume(run, *options, algorithm="ppo"):
    return train.main([algorithm, "--out", str(run), "--resume", *map(str, options)])


def one_line(capsys):
    """The only line on standard error."""
    (line,) = capsys.readouterr().err.splitlines()
    return line
