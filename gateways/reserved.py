"""Holds a port whose service boxsim does not offer, and tells the log who tried to use it."""

import asyncio
from typing import cast

import structlog

log = structlog.get_logger()

_LINGER_S = 10


class ReservedPort(asyncio.Protocol):
    def __init__(self, service: str) -> None:
        self._service = service

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        asyncio.get_running_loop().call_later(_LINGER_S, transport.close)

    def data_received(self, data: bytes) -> None:
        log.warning("this port is only reserved, and has no service", port=self._service)
        self._transport.close()
