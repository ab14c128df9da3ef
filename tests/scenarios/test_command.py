"""`boxsim scenario`, as a user runs it."""

import pytest
from typer.testing import CliRunner

from boxsim.cli.main import app
from boxsim.scenarios.library import BUILTIN, files_in
from tests.support.docs import blocks
from tests.support.host import Host


def scenario(*arguments):
    result = CliRunner().invoke(app, ["scenario", *map(str, arguments)], catch_exceptions=False)
    return result.exit_code, "\n".join(line.rstrip() for line in result.output.splitlines())


@pytest.fixture
def run(shared_host):
    return lambda *arguments: scenario("run", "--port", shared_host.ports["http"], *arguments)


def test_the_docs_example_fails_on_a_private_host_as_the_docs_show(tmp_path):
    (tmp_path / "half.scenario").write_text(blocks("docs/scenarios.md", "scenario")[0])
    assert scenario("run", tmp_path) == (1, blocks("docs/scenarios.md", "text")[0].rstrip())


def test_bundled_ones_are_chosen_by_name(run):
    assert run("--builtin", "-k", "CROSS", "--quiet") == (0, "2 passed, 0 failed")


def test_bundled_ones_are_listed_and_can_be_copied(run, tmp_path):
    names = [line.split()[0] for line in scenario("list")[1].splitlines()]
    assert names == [path.stem for path in files_in(BUILTIN)]
    (tmp_path / "mine.txt").write_text(scenario("show", "copip-1")[1])
    assert run(tmp_path / "mine.txt")[0] == 0
    assert scenario("show", "copip1") == (
        1,
        "boxsim: 'copip1' is not bundled; did you mean 'copip-1'?",
    )


def test_a_users_text_stays_text(run, tmp_path):
    (tmp_path / "[red].scenario").write_text("scenario [/b] :bell:\nexpect\nno trades")
    assert run(tmp_path)[1].startswith("PASS [red]: [/b] :bell:\n")


def test_nothing_is_played_while_any_file_has_a_mistake(run, tmp_path):
    (tmp_path / "bad.scenario").write_text("expect\nno trade")
    code, output = run("--builtin", tmp_path, tmp_path / "gone")
    assert (code, output.replace(f"{tmp_path}/", "").splitlines()) == (
        1,
        [
            "boxsim: bad.scenario:2: cannot read 'no trade'; the nearest form is: no trades",
            "gone: No such file or directory",
        ],
    )


def test_playing_nothing_is_a_failure(run, tmp_path):
    assert [run()[0], run(tmp_path)[0], run("--builtin", "-k", "none")[0]] == [2, 1, 1]


def test_a_client_cannot_reach_a_private_host(tmp_path):
    (tmp_path / "client.scenario").write_text(blocks("docs/scenarios.md", "scenario")[1])
    code, output = scenario("run", tmp_path)
    assert (code, "client waits for your client" in output) == (1, True)


def test_a_running_host_with_a_token_and_a_config_of_its_own(tmp_path):
    config = 'control.token = "secret"\nrules.auction_ms = 900\nschedule.open = "15:00"'
    with Host(tmp_path, "--clock", "manual", config=config) as host:
        arguments = "run", "--builtin", "-qk", "copip-1", "--port", host.ports["http"]
        assert scenario(*arguments) == (1, "boxsim: that host wants its token: give it as --token")
        assert scenario(*arguments, "--token", "secret") == (0, "1 passed, 0 failed")
