"""Interruptions, full disks and damaged files."""

import errno
import json
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import onnx
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from ssl_gym.coaches.policy import Policy
from tests.training.tiny import one_line, resume, train_in, write_config
from training import evaluate, export
from training.exporting.saved_model import NOTES
from training.learning.checkpoints import load_checkpoint
from training.learning.run_folder import RunFolder
from training.learning.trainer import Trainer

ROOT = Path(__file__).parents[3]


def steps_of(run):
    return load_checkpoint(run / "model.zip").model.num_timesteps


def test_resume_carries_on_with_steps_schedules_logs_and_pool(run):
    before = load_checkpoint(run / "model.zip")
    assert resume(run, "--steps", 704) == 0
    after = load_checkpoint(run / "model.zip")
    assert after.model.num_timesteps == 704
    assert after.history.evaluations[:2] == before.history.evaluations
    assert [one.digest for one in after.pool[:2]] == [one.digest for one in before.pool[1:]]
    rates = EventAccumulator(str(run / "tensorboard")).Reload().Scalars("train/learning_rate")
    assert [event.step for event in rates] == list(range(64, 705, 64))
    assert rates[8].value == pytest.approx(7e-4 + (5e-5 - 7e-4) * 576 / 704)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("algorithm", ["ppo", "dqn"])
def test_ctrl_c_saves_and_exports(algorithm, number, tmp_path, monkeypatch, capsys):
    on_step = Trainer._on_step

    def interrupted(trainer):
        if trainer.n_calls == 11:
            signal.raise_signal(number)
        return on_step(trainer)

    monkeypatch.setattr(Trainer, "_on_step", interrupted)
    assert train_in(tmp_path, algorithm=algorithm) == 130
    assert "--resume" in capsys.readouterr().out
    assert steps_of(tmp_path / "run") == 11 * 16
    assert Policy.load(tmp_path / "run/policy.onnx").playbook.names
    assert resume(tmp_path / "run", algorithm=algorithm) == 0
    assert steps_of(tmp_path / "run") >= 256


@pytest.mark.slow
def test_a_killed_run_resumes_and_a_living_one_is_left_alone(tmp_path, capsys):
    run, config = tmp_path / "run", write_config(tmp_path / "c.toml", steps=10**6)
    command = [sys.executable, "-m", "training.train", "ppo", "--config", config, "--out", run]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        try:
            while len(RunFolder(run).checkpoints()) < 3:
                assert process.poll() is None
                time.sleep(0.05)
            assert resume(run) == 2
            assert "another training" in one_line(capsys)
        finally:
            process.kill()
    reached = load_checkpoint(RunFolder(run).checkpoints()[0]).model.num_timesteps
    assert resume(run, "--steps", reached + 64) == 0
    assert f"Resuming at step {reached:,}" in capsys.readouterr().out
    assert steps_of(run) == reached + 64


def test_a_run_needs_none_of_the_users_files(finished_run, tmp_path):
    (own := tmp_path / "own").mkdir()
    (own / "plays.toml").write_text('[plays.only]\nroles = ["supporter"]')
    (own / "short.toml").write_text("[end]\nseconds = 2")
    (own / "mix.toml").write_text('[mix]\n"short.toml" = 1\npenalty = 1')
    shutil.copy(finished_run / "policy.onnx", own / "rival.onnx")
    game = {"playbook": "plays.toml", "scenario": "mix.toml"}
    assert train_in(own, game=game, opponents=["rival.onnx", "play:only"], steps=64) == 0
    moved = (own / "run").rename(tmp_path / "moved")
    shutil.rmtree(own)
    assert resume(moved, "--steps", 128, "--config", own / "config.toml") == 0
    assert steps_of(moved) == 128
    assert Policy.load(moved / "policy.onnx").playbook.names == ("only",)


def flip_a_byte(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda data: data[:-100], lambda _: b"", flip_a_byte])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(damage, run, capsys):
    newest = RunFolder(run).checkpoints()[0]
    newest.write_bytes(damage(newest.read_bytes()))
    assert resume(run) == 0
    output = capsys.readouterr()
    assert f"{newest}: damaged" in output.err and "Resuming at step 384" in output.out
    logs = EventAccumulator(str(run / "tensorboard")).Reload()
    assert [event.step for event in logs.Scalars("time/fps")] == list(range(64, 513, 64))


def test_with_every_checkpoint_damaged_nothing_is_overwritten(run, capsys):
    for path in (*RunFolder(run).checkpoints(), run / "model.zip"):
        path.write_bytes(b"rubbish")
    policy = (run / "policy.onnx").read_bytes()
    assert resume(run) == 2
    assert "no checkpoint is left" in capsys.readouterr().err
    assert (run / "policy.onnx").read_bytes() == policy


@pytest.mark.slow
def test_a_full_disk_loses_no_checkpoint(run, monkeypatch, capsys):
    write_bytes = Path.write_bytes

    def fill_up(path, data):
        if path.name.endswith("640.zip"):
            write_bytes(path, data[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, data)

    before = RunFolder(run).checkpoints()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fill_up)
        assert resume(run, "--steps", 704) == 2
    line = one_line(capsys)
    assert "No space left" in line and "--resume" in line
    assert sorted((run / "checkpoints").iterdir(), reverse=True) == before
    assert resume(run) == 0
    assert steps_of(run) == 704


def test_a_newer_checkpoint_is_refused_and_kept(run, capsys):
    newest = RunFolder(run).checkpoints()[0]
    with zipfile.ZipFile(newest, "w") as archive:
        archive.writestr("data", "{}")
        archive.writestr(NOTES, json.dumps({"format": 99}))
    assert resume(run) == 2
    assert "its format is 99" in one_line(capsys)
    assert newest.exists()


@pytest.mark.parametrize(
    ("name", "words"), [("policy.onnx", "not a checkpoint"), ("missing.zip", "No such file")]
)
def test_export_names_a_file_that_is_no_checkpoint(name, words, run, capsys):
    assert export.main([str(run / name), str(run / "new.onnx")]) == 2
    line = one_line(capsys)
    assert name in line and words in line


def with_metadata(data, metadata):
    model = onnx.load_from_string(data)
    onnx.helper.set_model_props(model, metadata)
    return model.SerializeToString()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: data[:500], "damaged"),
        (lambda data: with_metadata(data, {}), "not an ssl-gym policy"),
        (lambda data: with_metadata(data, {"ssl_gym.format": "99"}), "upgrade"),
    ],
)
def test_a_bad_policy_file_is_refused_by_name(damage, words, run, capsys):
    policy = run / "policy.onnx"
    policy.write_bytes(damage(policy.read_bytes()))
    assert evaluate.main([str(run)]) == 2
    line = one_line(capsys)
    assert str(policy) in line and words in line
