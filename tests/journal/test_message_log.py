import tempfile
from random import Random

from structlog.testing import capture_logs

from boxsim.journal.storage import TemporaryLog


def test_it_reads_like_a_list_on_disk_in_memory_and_across_both():
    random, expected = Random(1), []
    log = TemporaryLog()
    for _ in range(100):
        for _ in range(random.randrange(150)):
            expected.append(random.randbytes(random.randrange(20)))
            log.append(expected[-1])
        start = random.randrange(len(expected) + 2)
        stop = start + random.randrange(3_000)
        assert log.read(start, stop) == expected[start:stop]
    assert len(log) == len(expected) > 5_000


def test_nothing_is_lost_while_the_files_cannot_be_written(tmp_path, monkeypatch):
    folder = tmp_path / "missing"
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    expected = [b"%d" % number for number in range(8_000)]
    log = TemporaryLog()
    with capture_logs() as entries:
        for message in expected[:4_000]:
            log.append(message)
        assert log.read(0, 8_000) == expected[:4_000]
        assert "No such file" in entries.pop()["problem"]
        entries.clear()
        folder.mkdir()
        for message in expected[4_000:]:
            log.append(message)
        assert (log.read(0, 8_000), entries) == (expected, [])
