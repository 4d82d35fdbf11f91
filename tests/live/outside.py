"""The example AI of the docs in a process of its own, and a stand-in for Twente's WebSocket."""

import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from websockets.sync.server import serve

from ssl_gym.wire.proto.twente_pb2 import TwenteOrder, TwenteReport
from ssl_gym.wire.twente import OPEN_PLAYS
from tests.live.field import HOST, free_address

ROOT = Path(__file__).parents[2]


@contextmanager
def example_ai(colour="blue"):
    """Yields the process, and the `[outside_ai]` table that suits it."""
    listen, vision, referee, plays = free_address(3), free_address(), free_address(), free_address()
    ports = vision.port, referee.port, listen.port + (1 if colour == "blue" else 2), plays.port
    command = [sys.executable, "-m", "docs.outside_ai", colour, *map(str, ports)]
    table = {"link": f"udp://{plays}", "colour": colour, "listen": str(listen)}
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        try:
            assert b"waiting" in process.stdout.readline()  # so no timeout counts its start-up
            yield process, table | {"vision": str(vision), "referee": str(referee)}
        finally:
            process.kill()


class TwenteStandIn:
    """`orders` are the plays that it was locked to, with None for each release."""

    def __init__(self, port=0, plays=OPEN_PLAYS):
        self.orders, self._plays, self._connections = [], plays, []
        self._server = serve(self._handle, HOST, port)
        self.port = self._server.socket.getsockname()[1]
        self.url = f"twente://{HOST}:{self.port}"
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    def _handle(self, connection):
        self._connections.append(connection)
        connection.send(TwenteReport(ai_state={"plays": self._plays}).SerializeToString())
        for data in connection:
            order = TwenteOrder.FromString(data)
            releases = order.set_runtime_config.use_referee
            self.orders.append(None if releases else order.set_play.play_name)

    def comes_to(self, order, meanwhile=lambda: None):
        """Whether that becomes the latest order."""
        deadline = time.monotonic() + 10
        while self.orders[-1:] != [order] and time.monotonic() < deadline:
            meanwhile()
            time.sleep(0.005)
        return self.orders[-1:] == [order]

    def close(self):
        self._server.shutdown()
        for connection in self._connections:
            connection.close()
