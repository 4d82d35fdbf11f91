"""League log files (`.log`, `.log.gz`): datagrams with their times of receipt, read as a stream."""

import gzip
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

from sim.errors import InputError
from sim.files import atomic_path

MAGIC = b"SSL_LOG_FILE"
VERSION = 1
MAX_PAYLOAD_BYTES = 1 << 20  # far above any datagram

_GZIP_MAGIC = b"\x1f\x8b"
_FILE_HEADER = struct.Struct(">12si")
_RECORD_HEADER = struct.Struct(">qii")


class Kind(IntEnum):
    """What a record's payload is. A log may hold other numbers too."""

    REFEREE = 3
    VISION = 4
    TRACKED = 5
    INDEX = 6


class Record(NamedTuple):
    """One datagram, with the Unix time at which it was received."""

    time_ns: int
    kind: int
    payload: bytes


def read_log(path: str | Path) -> Iterator[Record]:
    """The records of a plain or gzipped log, without its index, in constant memory.

    A log that was cut off yields its whole records. One that is damaged raises `InputError`
    after yielding those before the damage.
    """
    try:
        with Path(path).open("rb") as raw:
            zipped = raw.peek(2)[:2] == _GZIP_MAGIC
            file = gzip.GzipFile(fileobj=raw) if zipped else raw
            _check_header(_read(file, _FILE_HEADER.size), path)
            yield from _records(file, path)
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{path}: the gzip data is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def _read(file: BufferedIOBase, size: int) -> bytes:
    try:
        return file.read(size)
    except EOFError:  # gzip data that was cut off
        return b""


def _check_header(header: bytes, path: str | Path) -> None:
    if len(header) < _FILE_HEADER.size or not header.startswith(MAGIC):
        raise InputError(f"{path}: not a league log, which starts with {MAGIC.decode()}")
    version = _FILE_HEADER.unpack(header)[1]
    if version != VERSION:
        raise InputError(f"{path}: log version {version} is not supported; {VERSION} is")


def _records(file: BufferedIOBase, path: str | Path) -> Iterator[Record]:
    count = 0
    while len(header := _read(file, _RECORD_HEADER.size)) == _RECORD_HEADER.size:
        time_ns, kind, size = _RECORD_HEADER.unpack(header)
        count += 1
        if kind == Kind.INDEX and size >= 0:  # records may have been appended after it
            while size and (skipped := len(_read(file, min(size, MAX_PAYLOAD_BYTES)))):
                size -= skipped
            continue
        if not 0 <= size <= MAX_PAYLOAD_BYTES:
            raise InputError(f"{path}: record {count} is damaged: it claims {size} bytes")
        payload = _read(file, size)
        if len(payload) < size:
            return
        yield Record(time_ns, kind, payload)


@contextmanager
def write_log(path: str | Path, index: bool = False) -> Iterator[Callable[[Record], None]]:
    """A function that appends a record. The file appears, whole, when the block ends.

    A name that ends in `.gz` is compressed. `index` adds the table that lets the league's player
    seek, and costs 8 bytes of memory a record.
    """
    with ExitStack() as stack:
        file: BufferedIOBase = stack.enter_context(
            stack.enter_context(atomic_path(path)).open("wb")
        )
        if Path(path).suffix.lower() == ".gz":
            file = stack.enter_context(gzip.GzipFile("", "wb", 1, file, mtime=0))
        position = file.write(_FILE_HEADER.pack(MAGIC, VERSION))
        offsets = bytearray()

        def append(record: Record) -> None:
            nonlocal position
            if index:
                offsets.extend(position.to_bytes(8))
            position += file.write(_packed(record))

        yield append
        if index:
            file.write(_packed(_index_record(bytes(offsets))))


def _packed(record: Record) -> bytes:
    return _RECORD_HEADER.pack(record.time_ns, record.kind, len(record.payload)) + record.payload


def _index_record(offsets: bytes) -> Record:
    marker = b"INDEXED"
    length = _RECORD_HEADER.size + len(offsets) + 8 + len(marker)
    return Record(0, Kind.INDEX, offsets + length.to_bytes(8) + marker)
