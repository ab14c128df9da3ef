from random import Random

from boxsim.core.message_log import MessageLog


def test_it_reads_like_a_list_on_disk_in_memory_and_across_both():
    random, expected = Random(1), []
    log = MessageLog()
    for _ in range(100):
        for _ in range(random.randrange(150)):
            expected.append(random.randbytes(random.randrange(20)))
            log.append(expected[-1])
        start = random.randrange(len(expected) + 2)
        stop = start + random.randrange(3_000)
        assert log.read(start, stop) == expected[start:stop]
    assert len(log) == len(expected) > 5_000
