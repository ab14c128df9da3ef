"""The built image, seen from outside. Only `make test-image` has one, so only it collects these."""

import os
import re
import signal
import socket
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from tests.docker.container import Container
from tests.support.fix import LOGON, SocketClient, picks
from tests.support.host import REPOSITORY, run
from tests.support.own_packages import IMPORT_BOTH, write_project

EXAMPLE_CLIENT = REPOSITORY / "docs" / "example_client.py"
MOST_ADDED_MB = 100


@pytest.fixture(scope="module")
def container():
    return Container(os.environ["TESTS_IMAGE"])


def log_on(port, **overrides):
    client = SocketClient(port, "FIRM1")
    client.send("A", LOGON, **overrides)
    return closing(client)


def test_it_trades_with_no_config_and_not_as_root(container):
    # A longer auction, so that a busy machine cannot make the example's response late.
    with container.serving("--env", "BOXSIM_RULES_AUCTION_MS=1000") as (_, pid):
        status = Path(f"/proc/{pid}/status").read_text()
        assert re.findall(r"^[UG]id:\s+(.*)", status, re.M) == ["\t".join(["10001"] * 4)] * 2
        result = run(sys.executable, EXAMPLE_CLIENT)
    assert "FIRM2 bought 10 at 1.05" in result.stdout, result.stderr
    assert "FIRM2 bought 20 at 2.04" in result.stdout, result.stderr


def test_a_mounted_file_configures_it_but_cannot_confine_it_to_loopback(container):
    mount = f"{REPOSITORY}/config/example.toml:/etc/boxsim/boxsim.toml:ro"
    with container.serving("--volume", mount), log_on(9878) as client:
        client.order("rest", side=2, quantity=10, price="1.05")  # A series only the file lists.
        assert picks(client.receive(2), 35, 150) == [("A", None), ("8", "0")]
        socket.create_connection(("127.0.0.2", 9878), timeout=20).close()


def test_variables_configure_it_and_the_health_check_follows(container):
    variables = ("FIX_COMP_ID=OTHER", "NETWORK_FIX_PORT=7001", "NETWORK_HTTP_PORT=7002")
    with container.serving(*(f"--env=BOXSIM_{each}" for each in variables)):
        with log_on(7001, target="OTHER") as client:
            assert picks(client.receive(1), 35, 49) == [("A", "OTHER")]
        socket.create_connection(("127.0.0.1", 7002), timeout=20).close()
        assert container.health() == 0
    assert container.health() == 1


def test_sigterm_logs_clients_out_and_stops_it_promptly(container, capsys):
    with container.serving() as (process, pid), log_on(9878) as client:
        client.receive(1)
        started_s = time.monotonic()
        os.kill(pid, signal.SIGTERM)
        assert picks(client.receive(1), 35) == [("5",)]
        client.send("5")
        assert process.wait(20) == 0
        taken_s = time.monotonic() - started_s
    with capsys.disabled():
        print(f"\nSIGTERM to exit: {taken_s:.2f} s")
    assert taken_s < 2
    assert container.health() == 1


def test_it_adds_little_to_its_base(container, capsys):
    base_mb = Container(os.environ["TESTS_BASE"]).size_mb()
    added_mb = container.size_mb() - base_mb
    with capsys.disabled():
        print(f"\nThe image adds {added_mb:.0f} MB to a base of {base_mb:.0f} MB")
    assert added_mb < MOST_ADDED_MB


def test_the_build_leaves_no_sources_or_settings(container):
    left = ("src", "etc/pip.conf", "run/secrets", "etc/apt/sources.list", "root/.cache")
    assert [each for each in left if (container.root / each).exists()] == []
    assert str(REPOSITORY) not in container.description


def test_it_serves_beside_a_users_own_packages(container):
    write_project(container.root / "tmp")  # The image's working folder.
    assert container.run("python3", "-c", IMPORT_BOTH).returncode == 0
    with container.serving(command=["python3", "-m", "boxsim", "serve"]), log_on(9878) as client:
        assert picks(client.receive(1), 35) == [("A",)]
