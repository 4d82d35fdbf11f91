"""Every situation is played in both colours and towards both ends."""

import functools

import pytest

from tests.referee.pitch import SIDES, Pitch


@pytest.fixture(params=SIDES)
def make(request):
    return functools.partial(Pitch, *SIDES[request.param])


@pytest.fixture
def pitch(make):
    return make()
