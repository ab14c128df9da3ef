"""The image's health check, against a host on a port that was left to chance."""

import json
import signal
import sys
from http.server import BaseHTTPRequestHandler
from socketserver import TCPServer
from threading import Thread

from tests.support.host import ENVIRONMENT, REPOSITORY, Host, run


def check(ports_file):
    script = REPOSITORY / "docker" / "healthcheck.py"
    environment = ENVIRONMENT | {"BOXSIM_PORTS_FILE": str(ports_file)}
    result = run(sys.executable, "-I", "-S", script, env=environment)
    return result.returncode, result.stderr


def is_unhealthy(ports_file, why):
    code, message = check(ports_file)
    return code == 1 and message.startswith("unhealthy: ") and why in message


def test_it_follows_a_host_that_serves_then_hangs_then_dies(tmp_path):
    with Host(tmp_path) as host:
        assert check(host.ports_file) == (0, "")
        host.process.send_signal(signal.SIGSTOP)
        assert is_unhealthy(host.ports_file, "timed out")
        host.process.kill()
        host.process.wait()
        assert is_unhealthy(host.ports_file, "refused")


def test_a_host_that_has_not_started_is_unhealthy(tmp_path):
    assert is_unhealthy(tmp_path / "ports.json", "No such file")


def test_an_answer_other_than_200_is_unhealthy(tmp_path):
    class WithoutGet(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

    with TCPServer(("127.0.0.1", 0), WithoutGet) as server:
        Thread(target=server.handle_request, daemon=True).start()
        (tmp_path / "ports.json").write_text(json.dumps({"http": server.server_address[1]}))
        assert is_unhealthy(tmp_path / "ports.json", "501")
