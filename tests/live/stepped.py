"""Our own `serve`, with no referee, as the other simulator: one image for each answer."""

import threading
import time

from sim.view import BLUE, YELLOW
from tests.live.field import Field

IDLE_PERIOD = 0.5  # s after which it makes an image unasked


class SteppedSimulator(Field):
    """`awaited` are the colours whose packets it waits for. `on_tick` is called after each."""

    def __init__(self, awaited=(BLUE, YELLOW), on_tick=lambda: None, **options):
        super().__init__(refereed=False, **options)
        self.ticks, self._on_tick = 0, on_tick
        self._awaited = set(awaited)
        self._ending = threading.Event()
        thread = threading.Thread(target=self._serve, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(self._ending.set)

    def _serve(self):
        while not self._ending.is_set():
            interface, deadline = self.server.interface, time.perf_counter() + IDLE_PERIOD
            while self._awaited - interface.teams.answered and time.perf_counter() < deadline:
                interface.listen(0.001)
            self.server.tick()
            self.ticks += 1
            self._on_tick()

    @property
    def options(self):
        return ["--simulator", str(self.control), "--vision", str(self.vision[0])]
