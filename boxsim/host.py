"""Wires the sequencer to the gateways and the feed, and to their sockets."""

import asyncio
import errno
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from boxsim.core.alarm import Alarm
from boxsim.core.clock import Clock, ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.model.config import Config
from boxsim.model.decoding import InputError
from feeds.hsvf.feed import Feed
from feeds.opra.input import OpraInput
from gateways.control.server import ControlServer
from gateways.fix.gateway import FixGateway

_BACKLOG = 1_024
_UDP_BUFFER_BYTES = 4 << 20
_TRIES_FOR_A_PAIR = 20


@asynccontextmanager
async def running_host(config: Config, clock: Clock) -> AsyncIterator[dict[str, int]]:
    """Run the exchange, and give its ports once all listen. Leaving logs the clients out."""
    async with AsyncExitStack() as stack:
        listeners = {
            name: stack.enter_context(_listen(name, config.network.host, port))
            for name, port in config.network.ports().items()
            if name != "opra"
        }
        listeners["opra"], opra_udp = map(
            stack.enter_context, _listen_both("opra", config.network.host, config.network.opra_port)
        )
        ports = {name: listeners[name].getsockname()[1] for name in config.network.ports()}

        sequencer = Sequencer(config, clock)
        feed = Feed(config, clock)
        stack.callback(feed.close)
        for line in config.hsvf_lines:
            feed.open_line(line, _ipv4_interface(listeners["hsvf"]))
        fix = FixGateway(config, sequencer)
        stack.push_async_callback(fix.stop)
        # The feed goes first, so that an initiator never hears of its auction before the market.
        sequencer.add_listener(feed)
        sequencer.add_listener(fix)
        if not isinstance(clock, ManualClock):
            sequencer.add_listener(Alarm(sequencer))

        control = ControlServer(sequencer, lambda: max(feed.turns_owed(), fix.turns_owed()))
        sequencer.meet_deadlines()  # Begins the day, now that everyone is listening.
        control.start(listeners["http"])
        stack.push_async_callback(control.stop)
        opra = OpraInput(sequencer)
        stack.callback(opra.close)
        protocols: dict[str, Callable[[], asyncio.BaseProtocol]] = {
            "fix": fix.accept,
            "opra": opra.accept,
            **feed.protocols(),
        }
        loop = asyncio.get_running_loop()
        for name, accept in protocols.items():
            server = await loop.create_server(accept, sock=listeners[name], backlog=_BACKLOG)
            stack.callback(server.close)
        await loop.create_datagram_endpoint(opra.datagrams, sock=opra_udp)
        yield ports


def _listen(name: str, host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # Naming the protocol is what makes plain asyncio turn off Nagle's algorithm.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(_BACKLOG)
    except OSError as error:
        listener.close()
        raise _cannot_listen(name, f"{host}:{port}", error) from None
    return listener


def _listen_both(name: str, host: str, port: int) -> tuple[socket.socket, socket.socket]:
    """Take one number for TCP and UDP. One that the system finds free for TCP may not do."""
    for _ in range(1 if port else _TRIES_FOR_A_PAIR):
        tcp = _listen(name, host, port)
        udp, address = socket.socket(tcp.family, socket.SOCK_DGRAM), tcp.getsockname()
        with suppress(OSError):  # Some systems refuse a size that others only cut down.
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _UDP_BUFFER_BYTES)
        try:
            udp.bind(address)
        except OSError as error:
            tcp.close()
            udp.close()
            failure = _cannot_listen(name, f"UDP {host}:{address[1]}", error)
        else:
            return tcp, udp
    raise failure


def _cannot_listen(name: str, address: str, error: OSError) -> InputError:
    key = f"{name}_port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "host"
    return InputError(
        f"cannot listen on {address}: {error.strerror}; "
        f"change network.{key} in the config, or set BOXSIM_NETWORK_{key.upper()}"
    )


def _ipv4_interface(listener: socket.socket) -> str:
    """Return where multicast leaves: a host that listens on loopback keeps its feed there too."""
    address: str = listener.getsockname()[0]
    if listener.family == socket.AF_INET:
        return address
    return "127.0.0.1" if address == "::1" else "0.0.0.0"
