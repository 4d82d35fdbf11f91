import gzip
import struct

import pytest

from sim.errors import InputError
from ssl_gym.wire.logfile import Kind, Record, read_log, write_log
from tests.wire.cases import each_case, packet

RECORDS = [Record(n * 10**7, Kind.VISION, bytes([n]) * n) for n in range(40)]


def written(path, records=RECORDS, **options):
    with write_log(path, **options) as append:
        for record in records:
            append(record)
    return path


@each_case("log_file")
def test_vectors(case, tmp_path):
    records = [
        Record(r["timestamp_ns"], r["type"], bytes.fromhex(r["payload"]))
        for r in case["fields"]["records"]
    ]
    (tmp_path / "in.log").write_bytes(bytes.fromhex(case["hex"]))
    assert list(read_log(tmp_path / "in.log")) == records
    if not case["decode_only"]:
        out = written(tmp_path / "out.log", records, index="index" in case["fields"])
        assert out.read_bytes().hex() == case["hex"]


@pytest.mark.parametrize("name", ["a.log", "a.log.gz"])
def test_a_log_cut_anywhere_keeps_its_whole_records(name, tmp_path):
    path = written(tmp_path / name)
    data = path.read_bytes()
    assert list(read_log(path)) == RECORDS
    counts = []
    for size in range(len(data) // 2, len(data), 7):
        path.write_bytes(data[:size])
        records = list(read_log(path))
        assert records == RECORDS[: len(records)]
        counts.append(len(records))
    assert counts == sorted(counts) and counts[0] > 5 and counts[-1] > 35


def test_records_appended_after_an_index_are_read(tmp_path):
    path = written(tmp_path / "a.log", index=True)
    path.write_bytes(path.read_bytes() + struct.pack(">qii", 5, 3, 1) + b"x")
    assert list(read_log(path)) == [*RECORDS, Record(5, Kind.REFEREE, b"x")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a league log"),
        (gzip.compress(b"some other team's format"), "not a league log"),
        (b"SSL_LOG_FILE\0\0\0\2", "version 2"),
        (packet("log_file", "no_records") + struct.pack(">qii", 0, 4, -1), "record 1 is damaged"),
        (packet("log_file", "no_records") + struct.pack(">qii", 0, 4, 2**30), "damaged"),
        (packet("log_file", "gzip")[:12] + b"\xff" * 99, "gzip data is damaged"),
    ],
)
def test_bad_files_name_the_cause(data, cause, tmp_path):
    (tmp_path / "a.log").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        list(read_log(tmp_path / "a.log"))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = written(tmp_path / "a.log.gz")
    with pytest.raises(RuntimeError), write_log(path):
        raise RuntimeError
    assert list(read_log(path)) == RECORDS
    assert list(tmp_path.iterdir()) == [path]
