"""Lists the commands with their arguments and options, and the names that they take."""

from collections import defaultdict
from enum import Enum
from importlib.metadata import distribution
from typing import Literal, get_args, get_origin, get_type_hints

from typer.main import get_command
from typer.testing import CliRunner

from boxsim.cli.main import app
from tests.compatibility.facts import listed
from tests.compatibility.python import alternatives


def facts():
    for entry in distribution("boxsim").entry_points.select(group="console_scripts"):
        yield f"command {entry.name}: is installed"
    root = get_command(app)
    yield from of_command("command boxsim", root)
    for name in _first_words("scenario", "list"):
        yield f"scenario {name}: is bundled"
    profiles = defaultdict(list)
    for profile in get_args(get_type_hints(root.commands["certify"].callback)["profile"]):
        for case in _first_words("certify", "--profile", profile, "--list"):
            profiles[case].append(profile)
    for case, names in profiles.items():
        yield listed(f"certification {case} profiles", "offers", names)


def of_command(subject, command):
    """An argument goes by its position, since nobody types its name."""
    hints = get_type_hints(command.callback) if command.callback else {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    needed = []
    for each in command.params:
        names = [f"<{arguments.index(each) + 1}>"] if each in arguments else each.opts
        if each.required:
            needed.append(max(names, key=len))
        for name in names:
            yield from _of_parameter(f"{subject} {name}", each, hints[each.name])
    yield listed(subject, "needs only", needed)
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from of_command(f"{subject} {name}", subcommand)


def _of_parameter(subject, parameter, hint):
    kind = alternatives(hint)[0]
    if get_origin(kind) is list:
        yield f"{subject}: may be repeated"
        (kind,) = get_args(kind)
    if getattr(parameter, "is_flag", False):
        yield f"{subject}: is a flag"
    elif get_origin(kind) is Literal:
        yield listed(subject, "takes", get_args(kind))
    elif issubclass(kind, Enum):
        yield listed(subject, "takes", (each.value for each in kind))
    else:
        yield f"{subject}: is a {kind.__name__}"
    if not parameter.required:
        yield f"{subject}: defaults to {getattr(parameter.default, 'value', parameter.default)!r}"
    for opposite in parameter.secondary_opts:
        yield f"{subject}: opposite {opposite}"
    variables = parameter.envvar or []
    for variable in [variables] if isinstance(variables, str) else variables:
        yield f"{subject}: reads {variable}"


def _first_words(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [line.split()[0] for line in result.stdout.splitlines() if line[:1].strip()]
