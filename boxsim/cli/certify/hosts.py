"""The host on which `boxsim certify` runs: its own, a running one, or a self-test's."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import NamedTuple

from msgspec import convert

from boxsim.certify.reference.client import ReferenceClient, reset_with_line
from boxsim.certify.reference.positions import Positions
from boxsim.cli.remote import read_remote
from boxsim.config.reading import load_config
from boxsim.config.sections import HsvfLine, Participant
from boxsim.host.ports import announce_ports
from boxsim.model.errors import InputError, blaming
from boxsim.model.times import eastern
from boxsim.schema.certification import Certification, Plan, Profile
from boxsim.testing import ApiClient, ApiError, Host
from boxsim.testing._fix.session import Session
from boxsim.testing._process import HostProcess

_LINE = "11"
_REFERENCE_HEARTBEAT_S = 1
"""The shortest, since two cases wait for an interval to pass."""


class CertifyingHost(NamedTuple):
    """A host on which the run has started."""

    api: ApiClient
    directions: str
    read_log: Callable[[], str] = str

    def call(self, method: str = "GET", path: str = "", plan: Plan | None = None) -> Certification:
        try:
            return convert(self.api.call(method, f"/api/certification{path}", plan), Certification)
        except ApiError as error:
            raise InputError(error.detail) from None


@contextmanager
def running(
    plan: Plan, host: str | None, port: int | None, token: str | None
) -> Iterator[CertifyingHost]:
    remote = read_remote(host, port, token)
    api = ApiClient(remote.port, host=remote.host, token=remote.token)
    certifying = CertifyingHost(api, f"The host's API is at {remote.host}:{remote.port}.")
    certifying.call("POST", plan=plan)
    yield certifying


@contextmanager
def own(
    plan: Plan, path: Path | None, udp: str | None, ports_file: Path | None
) -> Iterator[CertifyingHost]:
    """Its clock is manual, so that an auction waits for a person."""
    if path and udp:
        raise InputError("--udp is for the built-in config: give yours an [[hsvf_lines]]")
    with ExitStack() as stack:
        if path is None:
            path = Path(stack.enter_context(TemporaryDirectory(prefix="boxsim-")), "boxsim.toml")
            path.write_text(_config_text(plan, udp))
        config = load_config(path, os.environ, eastern(time.time_ns()).date())
        options = ["--clock", "manual", "--log-level", "warning", "--config", str(path)]
        # The user's own journal is no place for a run's orders, nor for its manual clock.
        environment = {**os.environ, "BOXSIM_DATA_DIR": ""}
        try:
            process = stack.enter_context(HostProcess(options, environment))
        except RuntimeError as error:
            raise InputError(str(error).replace("boxsim: ", "")) from None
        host, ports = config.network.host, process.ports
        directions = (
            f"Connect to {host}:{ports['fix']}, with TargetCompID {config.fix.comp_id}. The feed "
            f"is on port {ports['hsvf']}, retransmission on {ports['retransmission']}, and the "
            f"API on {ports['http']}."
        )
        api = ApiClient(ports["http"], host=host, token=config.control.token)
        certifying = CertifyingHost(api, directions, process.log)
        certifying.call("POST", plan=plan)
        # Only now, so that a driver that waits for the file finds the run.
        stack.enter_context(announce_ports(ports_file, ports))
        yield certifying


@contextmanager
def self_test(plan: Plan) -> Iterator[CertifyingHost]:
    with Host.start() as host, reset_with_line(host) as feed:
        certifying = CertifyingHost(host.api, "The reference client takes the place of yours.")
        comp_id = str(certifying.call("POST", plan=plan).session)
        session = Session(comp_id, host.comp_id, _REFERENCE_HEARTBEAT_S)
        client = ReferenceClient(host, session, feed, Positions())

        def follow() -> None:
            with suppress(ApiError, InputError), client.fix:  # Ctrl+C stops the host too.
                try:
                    client.follow()
                finally:  # Should it break, no case must wait for it.
                    certifying.call("DELETE")

        thread = Thread(target=follow, daemon=True)
        thread.start()
        yield certifying
        thread.join()


def _config_text(plan: Plan, udp: str | None) -> str:
    """Amend the built-in config: admit the client under its own CompID, and add a UDP line."""
    text = ""
    if plan.session is not None:
        is_maker = plan.profile is Profile.MARKET_MAKING
        with blaming("--session"):
            client = Participant(plan.session, "0001", is_maker)
        for each in (client, Participant(f"NOT-{plan.session}"[:32], "0002")):
            text += f"[[participants]]\ncomp_id = {json.dumps(each.comp_id)}\n"
            text += f'firm = "{each.firm}"\nmarket_maker = {json.dumps(each.market_maker)}\n'
    if udp is not None:
        with blaming("--udp"):
            line = HsvfLine(_LINE, "top", udp)
        text += f'[[hsvf_lines]]\nname = "{line.name}"\ncontent = "{line.content}"\n'
        text += f"address = {json.dumps(line.address)}\n"
    return text
