"""`sim://`: the league's simulation protocol, over UDP."""

from functools import lru_cache

from sim.wheels import Wheels
from ssl_gym.live.client.outputs.base import Dispatch, Output
from ssl_gym.live.client.outputs.grsim_robots import GrSimRobots
from ssl_gym.live.net.notices import Notice, log
from ssl_gym.live.net.udp import Address, Port
from ssl_gym.wire.parsing import MalformedPacket
from ssl_gym.wire.simulation import ROBOT_PORTS, decode_reply, encode_control

SILENCE = 2.0  # s without a reply before we say so
WAKE_PERIOD = 0.4  # s; grSim's watchdog bites after 1 s
MAX_ERROR_KINDS = 20
_read_reply = lru_cache(maxsize=32)(decode_reply)  # a reply changes only with a ball sensor


class SimulatorOutput(Output):
    """Local velocities, or the speeds of `wheels` divided by `wheel_unit`."""

    def __init__(
        self, address: Address, wheels: Wheels | None = None, wheel_unit: float = 1
    ) -> None:
        super().__init__()
        self._address, self._wheels, self._wheel_unit = address, wheels, wheel_unit
        self._port = Port()
        self._heard: float | None = None
        self._next_wake = 0.0
        self._grsim_robots = GrSimRobots()
        self._silent, self._answers = Notice(), f"the simulator on {address} answers"
        self._errors: set[str] = set()

    def receive(self, now: float) -> None:
        for data, (_, port) in self._port.receive():
            if port != self._address.port:
                continue
            try:
                contact, errors = _read_reply(data)
            except MalformedPacket:
                self.malformed += 1
                continue
            self._heard = now
            self._silent.end(self._answers)
            for number, has_ball in contact.items():
                self._hear(number, now, has_ball)
            for code, message in errors:
                if code not in self._errors and len(self._errors) < MAX_ERROR_KINDS:
                    self._errors.add(code)
                    log.warning("the simulator reports %.80s %.200s", code, message)

    def send(self, delivery: Dispatch, now: float) -> None:
        grsim = delivery.geometry is not None and delivery.geometry.simulator == "grsim"
        drives = self._grsim_robots.adapt(delivery) if grsim else delivery.drives
        data = encode_control(drives, self._wheels, self._wheel_unit)
        sent = self._port.send(data, self._address)
        if self._heard is None:
            self._heard = now
        elif now - self._heard > SILENCE:
            advice = "is one running? Blue's port is 10301, yellow's 10302"
            cause = advice if sent else self._port.error
            self._silent.start(f"no answer from a simulator on {self._address}: {cause}")
        if grsim and now >= self._next_wake:
            self._next_wake = now + WAKE_PERIOD
            self._wake_other_team()

    def _wake_other_team(self) -> None:
        """grSim brakes our robots while the other team is silent. An empty packet moves nobody."""
        host, ours = self._address
        if ours in ROBOT_PORTS.values():
            self._port.send(b"", (host, sum(ROBOT_PORTS.values()) - ours))

    def close(self) -> None:
        self._port.close()
