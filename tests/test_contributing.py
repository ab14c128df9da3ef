"""The worked example in CONTRIBUTING.md, applied to a copy of the package."""

import shutil
from pathlib import Path

import boxsim.feeds
import boxsim.gateways
from tests.support.docs import blocks
from tests.support.host import BOXSIM, Host, run


def copy_of_the_sources(package):
    left_out = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__", "feeds", "gateways")
    shutil.copytree(Path(boxsim.__file__).parent, package, ignore=left_out)
    for name in ("feeds", "gateways"):
        folder = Path(getattr(boxsim, name).__file__).parent
        shutil.copytree(folder, package / name, ignore=left_out)


def apply(hunk, package):
    name, *lines = hunk.splitlines()
    before = "".join(f"{line[1:]}\n" for line in lines if line[0] != "+")
    after = "".join(f"{line[1:]}\n" for line in lines if line[0] != "-")
    path = package / name.removeprefix("boxsim/")
    assert path.read_text().count(before) == 1, hunk
    path.write_text(path.read_text().replace(before, after))


def test_the_scenario_passes_only_once_the_rule_is_added(tmp_path):
    (tmp_path / "wide.scenario").write_text(blocks("CONTRIBUTING.md", "scenario")[0])
    command = (*BOXSIM, "scenario", "run", "wide.scenario")
    assert "'quote-too-wide' is not known" in run(*command, cwd=tmp_path).stderr

    copy_of_the_sources(tmp_path / "boxsim")  # `python -m boxsim` finds this one first.
    for hunk in "".join(blocks("CONTRIBUTING.md", "diff")).split("--- ")[1:]:
        apply(hunk, tmp_path / "boxsim")
    with Host(tmp_path, "--clock", "manual") as host:
        result = run(*command, "--port", host.ports["http"], cwd=tmp_path)
        assert "1 passed, 0 failed" in result.stdout, result.stdout + result.stderr

        maker = host.log_on("MM1")
        series = "55=XYZ|201=1|202=50|200=203501|205=19"
        maker.send("S", f"117=wide|{series}|132=1.00|134=10|133=1.55|135=10")
        assert maker.receive(1)[0][300] == "8"
