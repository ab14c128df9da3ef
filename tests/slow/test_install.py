"""Installed outside the checkout, `boxsim serve` needs no other file."""

import sys

import pytest

from tests.support.host import REPOSITORY, Host, run

pytestmark = pytest.mark.slow


def succeed(*command):
    result = run(*command, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_boxsim_trades(tmp_path, source, lacking):
    succeed(sys.executable, "-m", "venv", tmp_path / "venv")
    python = tmp_path / "venv" / "bin" / "python"
    if source == "wheel":
        succeed(python, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, REPOSITORY)
        [requirement] = tmp_path.glob("boxsim-*.whl")
    elif (REPOSITORY / ".git").exists():
        requirement = f"git+{REPOSITORY.as_uri()}"
    else:
        lacking("needs a git checkout")
    succeed(python, "-m", "pip", "install", "-c", REPOSITORY / ".ci/constraints.txt", requirement)
    if source == "git":  # One of the two shows that plain asyncio serves as well.
        succeed(python, "-m", "pip", "uninstall", "-y", "uvloop")

    with Host(tmp_path, config=None, command=[python.with_name("boxsim")]) as host:
        ports = host.ports["fix"], host.ports["hsvf"]
        output = succeed(python, REPOSITORY / "docs" / "example_client.py", *ports)
        assert host.http("GET", "/healthz")[0] == 200
        host.process.terminate()
        assert host.process.wait(20) == 0
    assert "FIRM2 bought 20 at 2.04" in output
    assert "Traceback" not in host.log()
