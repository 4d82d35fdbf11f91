"""Reading text and writing files safely."""

import pytest

from sim.errors import InputError
from sim.files import atomic_path, read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_file_reads_the_same(tmp_path, encoding):
    (tmp_path / "text").write_bytes("a = 'é'\r\nb\r".encode(encoding))
    assert read_text(tmp_path / "text") == "a = 'é'\nb\n"


def test_a_file_in_a_windows_code_page_reads_the_same(tmp_path):
    (tmp_path / "text").write_bytes("# Zürich, 20 €\r\n".encode("cp1252"))
    assert read_text(tmp_path / "text") == "# Zürich, 20 €\n"


@pytest.mark.parametrize(("data", "cause"), [(b"ab\n\xe9\0", "line 2"), (b"a" * 11, "limit")])
def test_a_binary_or_a_huge_file_is_refused(tmp_path, data, cause):
    (tmp_path / "text").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "text", max_bytes=10)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    with atomic_path(tmp_path / "file") as scratch:
        scratch.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "file") as scratch:
        scratch.write_text("ne")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
