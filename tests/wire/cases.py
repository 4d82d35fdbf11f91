"""The byte vectors in vectors/, made with the league's and RoboTeam Twente's own encoders."""

import json
from pathlib import Path

import pytest
from hypothesis import settings

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def load(stem):
    return json.loads((Path(__file__).parent / "vectors" / f"{stem}.json").read_text("utf-8"))


def each_case(*stems):
    cases = [pytest.param(case, id=f"{s}-{case['name']}") for s in stems for case in load(s)]
    return pytest.mark.parametrize("case", cases)


def packet(stem, name):
    return next(bytes.fromhex(case["hex"]) for case in load(stem) if case["name"] == name)
