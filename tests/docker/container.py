"""Runs commands in the built image with buildah, as an engine would from the image's settings."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.host import ENVIRONMENT, run


def buildah(*arguments):
    result = run("buildah", *arguments, timeout=300)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


class Container:
    def __init__(self, image):
        self.description = buildah("inspect", "--type", "image", image)
        self.settings = json.loads(self.description)["Docker"]["config"]
        self._name = buildah("from", "--pull-never", image)
        self.root = Path(buildah("mount", self._name))

    def size_mb(self):
        return int(run("du", "-sb", self.root).stdout.split()[0]) / 10**6

    def run(self, *command):
        return run("buildah", "run", self._name, "--", *command)

    def health(self):
        kind, *command = self.settings["Healthcheck"]["Test"]
        assert kind == "CMD"
        return self.run(*command).returncode

    @contextmanager
    def serving(self, *options, command=None):
        """Yield buildah's process, which exits as the host does, and the host's own id."""
        command = command or [*self.settings["Entrypoint"], *self.settings["Cmd"]]
        with subprocess.Popen(
            ["buildah", "run", *options, self._name, "--", *command],
            env=ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            assert process.stdout.readline().startswith("boxsim is ")
            pid = _first_descendant_not_buildah(process.pid)
            try:
                yield process, pid
            finally:
                if process.poll() is None:
                    os.kill(pid, signal.SIGKILL)


def _first_descendant_not_buildah(pid):
    """The process that an engine would signal. Were it a shell, the host would not hear."""
    while Path(f"/proc/{pid}/cmdline").read_bytes().startswith(b"buildah"):
        tasks = Path(f"/proc/{pid}/task").iterdir()
        [pid] = [child for task in tasks for child in (task / "children").read_text().split()]
    return int(pid)
