"""Installed outside the checkout, `boxsim serve` needs no other file, and the test kit works."""

import shutil
import sys
from zipfile import ZipFile

import pytest

from tests.support.host import ENVIRONMENT, REPOSITORY, Host, run

pytestmark = pytest.mark.slow

PLAIN = ENVIRONMENT | {"BOXSIM_COMPILE": "0"}
"""`make test-compiled` tests the other kind."""
BROKEN_COMPILER = ENVIRONMENT | {"CC": "false"}


OWN_PACKAGES_TEST = """
import feeds, gateways

def test_our_packages_are_ours(boxsim):
    boxsim.fix("FIRM1").catch_up()
    assert feeds.OURS and gateways.OURS
"""


def succeed(*command, **options):
    result = run(*command, timeout=900, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def installed(folder, *requirements, env=ENVIRONMENT):
    """Return the Python of a new venv that has these."""
    succeed(sys.executable, "-m", "venv", folder / "venv")
    python = folder / "venv" / "bin" / "python"
    succeed(
        python,
        "-m",
        "pip",
        "install",
        "-c",
        REPOSITORY / ".ci/constraints.txt",
        *requirements,
        env=env,
    )
    return python


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    succeed(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, REPOSITORY, env=PLAIN)
    [built] = folder.glob("boxsim-*.whl")
    return built


def test_the_wheel_has_all_of_the_console(wheel):
    files = (REPOSITORY / "gateways" / "control" / "console").iterdir()
    names = {each.relative_to(REPOSITORY).as_posix() for each in files}
    with ZipFile(wheel) as archive:
        assert {each for each in archive.namelist() if "/control/console/" in each} == names


def test_the_example_test_passes_under_xdist_beside_a_users_own_packages(tmp_path, wheel):
    python, project = installed(tmp_path, wheel, "pytest", "pytest-xdist"), tmp_path / "project"
    for name in ("feeds", "gateways"):
        (project / name).mkdir(parents=True)
        (project / name / "__init__.py").write_text("OURS = True\n")
    shutil.copy(REPOSITORY / "docs" / "example_test.py", project)
    (project / "test_own.py").write_text(OWN_PACKAGES_TEST)

    options = ("-n", "2", "--dist", "each", "-W", "error", "--strict-markers")
    environment = ENVIRONMENT | {"PYTHONPATH": str(project)}
    output = succeed(python.with_name("pytest"), *options, cwd=project, env=environment)
    assert " 4 passed" in output


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_boxsim_trades(tmp_path, source, wheel, lacking):
    if source == "git" and not (REPOSITORY / ".git").exists():
        lacking("needs a git checkout")
    python = installed(
        tmp_path, wheel if source == "wheel" else f"git+{REPOSITORY.as_uri()}", env=BROKEN_COMPILER
    )
    assert "plain Python" in succeed(python.with_name("boxsim"), "--version")
    if source == "git":  # One of the two shows that plain asyncio serves as well.
        succeed(python, "-m", "pip", "uninstall", "-y", "uvloop")

    with Host(tmp_path, config=None, command=[python.with_name("boxsim")]) as host:
        ports = host.ports["fix"], host.ports["hsvf"]
        output = succeed(python, REPOSITORY / "docs" / "example_client.py", *ports)
        assert host.http("GET", "/healthz")[0] == 200
        assert host.fetch("GET", "/")[0] == 200
        host.process.terminate()
        assert host.process.wait(20) == 0
    assert "FIRM2 bought 20 at 2.04" in output
    assert "Traceback" not in host.log()
