"""The image's health check: exits with 0 if the host answers GET /healthz, and else with 1.

It runs every few seconds, so it imports neither boxsim nor an HTTP client.
"""

import json
import os
import socket
import sys

TIMEOUT_S = 2


def status_line() -> bytes:
    # Only the ports file knows the port wherever it was set, or if it was left to chance.
    with open(os.environ["BOXSIM_PORTS_FILE"]) as file:
        port = json.load(file)["http"]
    # Linux takes a connection to 0.0.0.0 or :: for one to loopback.
    host = os.environ.get("BOXSIM_NETWORK_HOST") or "127.0.0.1"
    with socket.create_connection((host, port), TIMEOUT_S) as connection:
        connection.sendall(b"GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n")
        return connection.makefile("rb").read().partition(b"\r\n")[0]


try:
    if not (line := status_line()).startswith(b"HTTP/1.1 200 "):
        sys.exit(f"unhealthy: /healthz answered {line!r}")
except OSError as error:
    sys.exit(f"unhealthy: {error}")
