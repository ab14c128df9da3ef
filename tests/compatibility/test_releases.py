"""A program written against a release keeps working in every later one.

Each .txt file here records a release's public surface. If this fails, mend the code and not the
recording: keep the old name, flag, key or field working beside the new one.
"""

import pytest

from tests.compatibility import recordings, surface
from tests.compatibility.facts import broken


def test_every_recorded_fact_still_holds(tmp_path):
    paths, today = sorted(recordings.FOLDER.glob("*.txt")), surface.today(tmp_path)
    assert paths
    problems = [
        f"{path.stem}: {fact}" for path in paths for fact in broken(recordings.read(path), today)
    ]
    if problems:
        pytest.fail("\n".join(["These released facts no longer hold:", *problems]), pytrace=False)


def test_a_recording_is_never_replaced(tmp_path):
    path = tmp_path / "1.0.txt"
    recordings.write(path, "abc1234", {"python b: exists", "python a: exists"})
    with pytest.raises(FileExistsError):
        recordings.write(path, "def5678", set())
    assert recordings.read(path) == ["python a: exists", "python b: exists"]
