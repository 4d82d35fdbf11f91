from typing import Annotated

import pytest

from sim.record import Array, Int16, Record, Vec32, new_array
from ssl_gym.engine.record_writer import RecordWriter


class Inner(Record):
    flag: bool
    place: Vec32


class Outer(Record):
    small: Int16
    pos: complex
    parts: Annotated[Array[Inner], 2]
    last: bool


def test_rows_land_in_their_fields_past_any_padding():
    array = new_array(Outer, 3)
    RecordWriter(array).write([(7, 1.5, -2.0, True, 3.0, 4.0, False, 5.0, 6.0, True)], first=1)
    written = array[1]
    assert (written.small, written.pos, written.last) == (7, 1.5 - 2j, True)
    assert written.parts.tolist() == [(True, 3 + 4j), (False, 5 + 6j)]
    assert not any(array[0].tobytes() + array[2].tobytes())


def test_rows_cannot_run_past_the_array():
    with pytest.raises(ValueError):
        RecordWriter(new_array(Inner, 1)).write([(True, 0.0, 0.0)] * 2)
