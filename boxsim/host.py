"""Holds the sockets, and the exchange that answers on them."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import date
from functools import partial

from boxsim.core.clock import Clock, ManualClock
from boxsim.exchange import Exchange
from boxsim.listeners import BACKLOG, ipv4_interface, listen, listen_both
from boxsim.model.completion import amended
from boxsim.model.config import Config
from boxsim.model.times import eastern
from feeds.opra.counters import Trouble
from feeds.opra.input import OpraInput
from gateways.control.server import ControlServer


class _Doorway(asyncio.Protocol):
    """Chooses a connection's exchange as late as can be: a reset may come just after the accept."""

    def __init__(self, accept: Callable[[], asyncio.Protocol]) -> None:
        self._accept = accept

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.set_protocol(protocol := self._accept())
        protocol.connection_made(transport)


class Host:
    """What outlasts a reset: the start-up config, and the OPRA input with its senders."""

    def __init__(self, config: Config, clock: Clock, multicast_interface: str) -> None:
        self._config = config
        self._first_day = eastern(clock.now_ns()).date()
        self._multicast_interface = multicast_interface
        self.exchange = Exchange(config, clock, multicast_interface)
        self.exchange.open()
        self.opra = OpraInput(self.exchange.sequencer)

    def accept(self, port_name: str) -> asyncio.BaseProtocol:
        if port_name == "opra":
            return self.opra.accept()
        return _Doorway(lambda: self.exchange.protocols[port_name]())

    def reset(self, changes: Mapping[str, object], day: date | None) -> None:
        """If the changes are refused, the exchange goes on as it was."""
        clock = self.exchange.sequencer.clock
        if isinstance(clock, ManualClock):
            clock = ManualClock(day or self._first_day)
        config = amended(self._config, changes, eastern(clock.now_ns()).date())
        old, self.exchange = self.exchange, Exchange(config, clock, self._multicast_interface)
        old.close("the exchange has been reset: log on again from MsgSeqNum(34)=1")
        self.opra.start_afresh(self.exchange.sequencer)
        self.exchange.open()

    def opra_counts(self) -> tuple[int, dict[str, int]]:
        counters = self.opra.counters
        return counters.quotes, {each.value: counters.troubles[each] for each in Trouble}

    async def stop(self) -> None:
        self.opra.close()
        text = "the exchange is shutting down"
        await self.exchange.fix.stop(text)
        self.exchange.close(text)


@asynccontextmanager
async def running_host(config: Config, clock: Clock) -> AsyncIterator[dict[str, int]]:
    """Run the exchange, and give its ports once all listen. Leaving logs the clients out."""
    async with AsyncExitStack() as stack:
        listeners = {
            name: stack.enter_context(listen(name, config.network.host, port))
            for name, port in config.network.ports().items()
            if name != "opra"
        }
        listeners["opra"], opra_udp = map(
            stack.enter_context, listen_both("opra", config.network.host, config.network.opra_port)
        )
        ports = {name: listeners[name].getsockname()[1] for name in config.network.ports()}

        host = Host(config, clock, ipv4_interface(listeners["hsvf"]))
        stack.push_async_callback(host.stop)
        control = ControlServer(host, listeners["http"])
        stack.push_async_callback(control.stop)
        loop = asyncio.get_running_loop()
        for name in (*host.exchange.protocols, "opra"):
            accept = partial(host.accept, name)
            server = await loop.create_server(accept, sock=listeners[name], backlog=BACKLOG)
            stack.callback(server.close)
        await loop.create_datagram_endpoint(host.opra.datagrams, sock=opra_udp)
        yield ports
