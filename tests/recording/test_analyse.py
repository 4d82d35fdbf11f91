"""`analyse` sees only positions, so our own true counts can check it."""

import io
import json

import numpy as np
import pytest
from PIL import Image

from ssl_gym.cli import main
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from ssl_gym.engine.statistics import seen_metrics
from ssl_gym.evaluation.analysis import analyse
from ssl_gym.recording.files import write_recording
from ssl_gym.recording.timeline import Timeline


def recorded(seconds, against="scripted", **settings):
    """A match's rows with their header, and its true metrics by colour."""
    settings = load_settings({"rules": {"half_seconds": seconds / 2}, **settings})
    batch = Batch(settings, [load_coach("scripted"), load_coach(against)])
    batch.reset(3)
    timeline = Timeline(batch, batch.save())
    rows = np.concatenate(list(timeline.chunks(0, 10**9)))
    batch.play_out()
    return timeline.header, rows, [seen_metrics(batch.matches[0], n) for n in range(2)]


@pytest.fixture(scope="module")
def one_sided():
    return recorded(90, "idle")


def test_the_counts_are_near_the_true_ones():
    header, rows, true = recorded(300)
    seen = analyse(iter([(header, rows)]), "test").metrics

    def both(metrics, key):
        return metrics[0][key] + metrics[1][key]

    assert [team["goals"] for team in seen] == [team["goals"] for team in true]
    assert both(true, "passes") > 40
    for key in ("passes", "passes_completed", "turnovers", "receptions_held", "chips"):
        assert both(seen, key) == pytest.approx(both(true, key), rel=0.15, abs=3), key
    for key in ("possession", "territory"):
        assert seen[0][key] == pytest.approx(true[0][key], abs=0.04)


def test_few_shots_are_missed():
    header, rows, true = recorded(600, "attacking")  # an open match, for enough of them
    seen = analyse(iter([(header, rows)]), "test").metrics
    counted, taken = (sum(team["shots"] for team in metrics) for metrics in (seen, true))
    assert taken >= 15 and 0.7 < counted / taken < 1.1


@pytest.mark.parametrize("name", ["match.npz", "match.log.gz"])
def test_the_command_prints_and_draws(one_sided, tmp_path, capsys, name):
    header, rows, true = one_sided
    write_recording(tmp_path / name, iter([(header._replace(teams=("$x$", "b")), rows)]))
    picture = tmp_path / "match.png"
    assert main(["analyse", str(tmp_path / name), "--json", "--picture", str(picture)]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["coach"], summary["goals_for"]) == ("$x$", true[0]["goals"])
    assert true[0]["goals"] >= 1
    assert len(Image.open(picture).getcolors(10**6)) > 100
    main(["analyse", str(tmp_path / name)])
    assert ["goals", f"{true[0]['goals']:g}", "0"] in map(
        str.split, capsys.readouterr().out.split("\n")
    )


def test_a_name_outside_the_output_s_code_page_is_escaped(one_sided, tmp_path, monkeypatch):
    header, rows, _ = one_sided
    write_recording(tmp_path / "a.npz", iter([(header._replace(teams=("浙大", "b")), rows[:60])]))
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    assert main(["analyse", str(tmp_path / "a.npz")]) == 0
    assert rb"\u6d59\u5927" in written.getvalue()


def test_without_a_referee_goals_and_ends_are_told_from_the_field(one_sided):
    header, rows, _ = one_sided
    rows = rows[:240].copy()
    rows["command"], rows["blue_end"] = -1, np.nan
    end = np.sign(rows["robots"][0, 1, 0, 0])  # yellow's
    rows["ball"] = 0
    rows["ball"][:, 0] = end * np.minimum(np.arange(240) * 0.03, 4.6)
    metrics = analyse(iter([(header, rows)]), "test").metrics
    assert [team["goals"] for team in metrics] == [1, 0]
    assert metrics[0]["territory"] > 0.99 and "fouls" not in metrics[0]


def test_bad_input_is_refused_in_a_line(tmp_path, capsys):
    assert main(["analyse", str(tmp_path / "none.log")]) == 2
    assert main(["analyse", str(tmp_path / "none.log"), "--picture", "x.txt"]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "none.log" in first and ".png" in second
