"""Our own `serve`, with no referee, as the other simulator: one image for each answer."""

import select
import threading

from sim.view import BLUE, YELLOW
from tests.live.field import Field

IDLE_PERIOD = 0.5  # s after which it makes an image unasked


class SteppedSimulator(Field):
    """`awaited` are the colours whose packets it waits for. `on_tick` is called after each."""

    def __init__(self, awaited=(BLUE, YELLOW), on_tick=lambda: None, **options):
        super().__init__(refereed=False, **options)
        self.ticks, self._on_tick = 0, on_tick
        self._sockets = [self.server._teams[colour].socket for colour in awaited]
        self._ending = threading.Event()
        thread = threading.Thread(target=self._serve, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(self._ending.set)

    def _serve(self):
        while not self._ending.is_set():
            for socket in self._sockets:
                select.select([socket], [], [], IDLE_PERIOD)
            self.server.tick()
            self.ticks += 1
            self._on_tick()

    @property
    def options(self):
        return ["--simulator", str(self.control), "--vision", str(self.vision[0])]
