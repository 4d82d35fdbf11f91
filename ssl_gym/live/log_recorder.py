"""Recording a live match without ever holding it up."""

import queue
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from sim.errors import InputError
from ssl_gym.live.notices import log
from ssl_gym.wire.logfile import Record, write_log

MAX_WAITING = 20_000  # records, about a minute; a slower disk loses the rest
WRITE_PERIOD = 0.1  # s


class LogRecorder:
    """A league log that a thread writes. It is kept however the match ends."""

    def __init__(self, path: str | Path) -> None:
        if Path(path).is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        self._path, self._file = path, ExitStack()
        self._append = self._file.enter_context(write_log(path))
        self._waiting: queue.Queue[Record] = queue.Queue(MAX_WAITING)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()

    def add(self, record: Record) -> None:
        with suppress(queue.Full):
            self._waiting.put_nowait(record)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._file.close()

    def _write(self) -> None:
        try:
            closing = False
            while not closing:
                closing = self._closing.wait(WRITE_PERIOD)
                while not self._waiting.empty():
                    self._append(self._waiting.get())
        except OSError as error:
            log.warning("recording to %s has stopped: %s", self._path, error.strerror)
