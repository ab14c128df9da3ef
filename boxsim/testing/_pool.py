"""Keeps the one host that the `boxsim` fixture resets for each test of a pytest process.

A reset cannot change the clock, so tests that ask for the other one share a second host.
"""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from boxsim.testing._host import Host, host_on, launch
from boxsim.testing._http import ApiError
from boxsim.testing._process import HostProcess


class Pool:
    def __init__(self, config_file: Path | None, clock: str) -> None:
        self._config_file = config_file
        self._clock = clock
        self._processes: dict[str, HostProcess] = {}

    def lend(
        self,
        *,
        config: Mapping[str, object] | None = None,
        day: date | str | None = None,
        clock: str | None = None,
    ) -> Host:
        """Return a host that has just been reset. The keywords are the marker's."""
        clock = clock or self._clock
        host = self._survivor(clock) or self._started(clock)
        host.reset(config=config, day=day)
        return host

    def close(self) -> None:
        while self._processes:
            self._processes.popitem()[1].close()

    def _survivor(self, clock: str) -> Host | None:
        # A dead host is not even asked: its port may by now be another worker's.
        if not ((process := self._processes.get(clock)) and process.is_running()):
            return None
        host = host_on(process, self._config_file)
        try:
            host.api.health()
        except ApiError:
            return None
        return host

    def _started(self, clock: str) -> Host:
        if old := self._processes.pop(clock, None):
            old.close()
        self._processes[clock] = launch(self._config_file, clock)
        return host_on(self._processes[clock], self._config_file)
