"""`boxsim` is the only name installed. These run on the editable install and the compiled one."""

import sys
from importlib.metadata import files

from tests.support.host import Host, run
from tests.support.own_packages import IMPORT_BOTH, write_project


def test_nothing_else_is_installed():
    tops = {path.parts[0] for path in files("boxsim")}
    assert {each for each in tops if not each.endswith(".dist-info")} == {"boxsim", ".."}  # bin/


def test_it_serves_from_a_folder_with_a_users_own_packages(tmp_path):
    with Host(write_project(tmp_path)) as host:
        host.log_on("FIRM1")
        assert host.subscribe().until("J")
    assert run(sys.executable, "-c", IMPORT_BOTH, cwd=tmp_path).stderr == ""


def test_a_folder_named_boxsim_does_not_hide_it(tmp_path):
    """A project may keep its clone of boxsim there."""
    (tmp_path / "boxsim").mkdir()
    assert run(sys.executable, "-m", "boxsim", "--version", cwd=tmp_path).returncode == 0
