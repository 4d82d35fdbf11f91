"""Fitting the striker's chances and values."""

import numpy as np
import pytest
from scipy.special import expit

from agents.attack.ratings_file import SHIPPED, ratings_from, shipped_ratings
from agents.attack.state import Choice
from sim.config.table import read_toml
from training import ratings
from training.options import run_alone
from training.rating.fitting import MODELS, fit
from training.rating.sampling import SAMPLE, sample


def test_known_weights_are_found_again():
    rng, samples = np.random.default_rng(0), np.zeros(60_000, SAMPLE)
    samples["model"] = rng.choice([model.kind for model in MODELS.values()], len(samples))
    terms, place = samples["option"]["passing"], samples["option"]["gained"]
    terms["constant"], terms["lane"], terms["late"] = 1, *rng.normal(size=(2, len(samples)))
    place["their_goal"] = rng.random(len(samples))
    samples["worked"] = rng.random(len(samples)) < expit(0.5 + 2 * terms["lane"] - terms["late"])
    samples["next_goal"] = 0.4 * place["their_goal"] + rng.normal(0, 0.1, len(samples))
    weights = fit(samples)
    assert weights["chip"] == pytest.approx({"constant": 0.5, "lane": 2, "late": -1}, abs=0.1)
    assert weights["gained"] == pytest.approx({"their_goal": 0.4}, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("world", ratings.CHECKED_WORLDS)
def test_the_shipped_chances_agree_with_what_happens(world):
    samples = sample(
        shipped_ratings(), [{"world": world}], 10, np.random.default_rng(1), lambda _: None
    )
    for kind in (Choice.SHOOT, Choice.PASS):
        own = samples[samples["model"] == kind]
        error = 2 * own["worked"].std() / len(own) ** 0.5
        assert len(own) > 80 and abs(own["predicted"].mean() - own["worked"].mean()) < 0.05 + error


@pytest.mark.slow
def test_the_command_writes_a_file_that_the_team_can_read(tmp_path, capsys):
    out, picture = tmp_path / "ratings.toml", tmp_path / "ratings.png"
    words = ["--rounds", "1", "--matches", "2", "--out", str(out), "--picture", str(picture)]
    assert run_alone("ratings", words) == 0
    weights = read_toml(out)
    assert weights.keys() == read_toml(SHIPPED).keys() and weights != read_toml(SHIPPED)
    assert ratings_from(weights).protect.constant == pytest.approx(weights["protect"]["constant"])
    assert "flat pass" in capsys.readouterr().out and picture.stat().st_size > 10_000
