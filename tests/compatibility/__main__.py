"""Records the installed boxsim's public surface. Run it once for each release, at its commit.

python -m tests.compatibility VERSION COMMIT
"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.compatibility import recordings, surface

if __name__ == "__main__":
    parser = ArgumentParser("python -m tests.compatibility", description=__doc__.splitlines()[0])
    parser.add_argument("version", help="the release, which names the new file")
    parser.add_argument("commit", help="its commit, for the header")
    arguments = parser.parse_args()
    path = recordings.FOLDER / f"{arguments.version}.txt"
    with TemporaryDirectory() as folder:
        facts = surface.today(Path(folder))
    try:
        recordings.write(path, arguments.commit, facts)
    except FileExistsError:
        sys.exit(f"{path} exists, and a recording is never replaced")
    print(f"{path}: {len(facts)} facts")
