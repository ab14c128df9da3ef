"""Runs the control API on uvicorn, inside the host's own event loop."""

import asyncio
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn

from boxsim.core.sequencer import Sequencer
from gateways.control.api import create_app


class ControlServer(uvicorn.Server):
    def __init__(self, sequencer: Sequencer, turns_owed: Callable[[], int]) -> None:
        super().__init__(
            uvicorn.Config(
                create_app(sequencer, turns_owed),
                lifespan="off",
                ws="none",
                log_config=None,
                access_log=False,
                timeout_graceful_shutdown=1,
            )
        )

    def start(self, listener: socket.socket) -> None:
        self._task = asyncio.create_task(self.serve([listener]))

    async def stop(self) -> None:
        self.should_exit = True
        await self._task

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """A handler only ever waits for its client, and must not hold up the FIX logouts."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave signals to the host, which has FIX clients to log out."""
        yield
