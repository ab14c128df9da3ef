"""A real `boxsim serve` process on free loopback ports, and ways to talk to it."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

from boxsim.wire.hsvf.codec import Splitter, decode
from tests.support.fix import LOGON, SocketClient
from tests.support.market import CONFIG

REPOSITORY = Path(__file__).parents[2]
BOXSIM = (sys.executable, "-m", "boxsim")
PORT_NAMES = ("fix", "hsvf", "retransmission", "opra", "http")
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("BOXSIM_")}
FREE_PORTS = {f"BOXSIM_NETWORK_{name.upper()}_PORT": "0" for name in PORT_NAMES}
LOGIN = "LI" + " " * 32 + "093000C7"


def framed(*bodies):
    """Make HSVF requests of these types and fields."""
    return b"".join(b"\x02000000001%b\x03" % body.encode("latin-1") for body in bodies)


def run(*command, **options):
    options.setdefault("env", ENVIRONMENT)
    options.setdefault("timeout", 60)
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


class Host(ExitStack):
    verb = ("serve",)

    def __init__(self, folder, *options, config=CONFIG, command=BOXSIM, variables=()):
        super().__init__()
        self.ports_file, self._log_file = folder / "ports.json", folder / "host.log"
        if config is not None:
            (folder / "boxsim.toml").write_text(config)
            options = (*options, "--config", "boxsim.toml")
        self.process = subprocess.Popen(
            [*command, *self.verb, "--ports-file", self.ports_file, *options],
            cwd=folder,
            env=ENVIRONMENT | FREE_PORTS | dict(variables),
            stdout=subprocess.PIPE,
            stderr=self.enter_context(self._log_file.open("w")),
            text=True,
        )
        self.enter_context(self.process)
        self.callback(self.process.kill)
        self.banner = ""
        while not self.banner.startswith(("boxsim is", "Publishing")):
            self.banner = self.process.stdout.readline()
            if not self.banner:
                self.close()
                raise AssertionError(self.log())
        self.ports = json.loads(self.ports_file.read_text())

    def log(self):
        return self._log_file.read_text()

    def connect(self, port_name):
        address = ("127.0.0.1", self.ports[port_name])
        return self.enter_context(socket.create_connection(address, timeout=20))

    def fix(self, comp_id):
        return self.enter_context(closing(SocketClient(self.ports["fix"], comp_id)))

    def log_on(self, comp_id, body=LOGON):
        client = self.fix(comp_id)
        client.send("A", body)
        assert client.receive(1)[0][35] == "A"
        return client

    def subscribe(self, data="N", after=0):
        connection = self.connect("hsvf")
        connection.sendall(b"\x02000000001RS%010dYN%bYN0C7000\x03" % (after, data.encode()))
        return Subscriber(connection)

    def http(self, method, path, body=None):
        status, _, text = self.fetch(method, path, body)
        return status, json.loads(text)

    def fetch(self, method, path, body=None, headers=()):
        body = json.dumps(body) if isinstance(body, dict) else body
        with closing(HTTPConnection("127.0.0.1", self.ports["http"], timeout=20)) as connection:
            connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            return response.status, response.headers, response.read().decode()

    def advance(self, ms):
        assert self.http("POST", "/api/clock/advance", {"ms": ms})[0] == 200


class Replay(Host):
    verb = ("replay", "data", "--publish")


class Subscriber:
    def __init__(self, source):
        self.socket = source
        self.reads = []
        self._records = self._read()

    def until(self, record_type):
        """Return the records up to and including the next of that type, without V or Z."""
        records, idle = [], 0
        for record in self._records:
            if record.type == record_type:
                return [*records, record]
            if record.type == "V":
                idle += 1
                assert idle < 30, f"no {record_type} after {records}"
            elif record.type != "Z":
                records.append(record)
        raise AssertionError(f"closed before a {record_type}, after {records}")

    def _read(self):
        splitter = Splitter()
        while data := self.socket.recv(65_536):
            self.reads.append(data)
            yield from map(decode, splitter.feed(data))
