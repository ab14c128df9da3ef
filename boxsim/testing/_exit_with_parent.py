"""A script that runs the `boxsim` command only for as long as its parent lives.

    python _exit_with_parent.py FOLDER ARGUMENT...

The parent holds the other end of standard input, which the system closes however the parent ends,
SIGKILL included. The folder is the parent's temporary one, which it can then no longer remove.
"""

import os
import runpy
import shutil
import signal
import sys
from threading import Thread


def _stop_with_parent(folder: str) -> None:
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    Thread(target=_stop_with_parent, args=[sys.argv.pop(1)], daemon=True).start()
    runpy.run_module("boxsim", run_name="__main__")
