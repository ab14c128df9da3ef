import asyncio
import socket

from boxsim.flow_control import PacedProtocol

PIECES = [bytes([number]) * 16_384 for number in range(200)]


class Source(PacedProtocol):
    def __init__(self):
        super().__init__()
        self.owed = list(PIECES)

    def has_output(self):
        return bool(self.owed)

    def pieces_owed(self):
        return len(self.owed)

    def write_piece(self):
        self.transport.write(self.owed.pop(0))


def test_output_stays_at_its_source_until_the_peer_reads():
    async def stall_then_read(ours, theirs):
        transport, source = await asyncio.get_running_loop().connect_accepted_socket(Source, ours)
        for _ in PIECES:
            source.flush()
        assert len(source.owed) == len(PIECES) - 1, "batches that add nothing earn it nothing"
        source.owed += PIECES[:2]
        source.flush()
        assert len(source.owed) == len(PIECES)
        for _ in PIECES:
            await asyncio.sleep(0)
        assert source.has_output()
        assert transport.get_write_buffer_size() < 100_000
        reader, writer = await asyncio.open_connection(sock=theirs)
        everything = b"".join(PIECES + PIECES[:2])
        assert await asyncio.wait_for(reader.readexactly(len(everything)), 20) == everything
        transport.close()
        writer.close()
        await writer.wait_closed()

    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4_096)
        asyncio.run(stall_then_read(ours, theirs))
