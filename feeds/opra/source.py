"""Submits one OPRA sender's quotes to the sequencer. A sender is a TCP connection or a UDP address.

Live blocks take effect in the order in which they come. A retransmission is older than they are, so
each of its quotes takes effect only if the sender has not since replaced it.

Trouble is counted, and logged when its count reaches a power of two: nearly all of a real capture
is for series that are not listed.
"""

from collections import Counter

import structlog

from boxsim.core.sequencer import Sequencer
from boxsim.feeds.opra.counters import Counters, Trouble
from boxsim.feeds.opra.sequence import Sequences
from boxsim.feeds.opra.translation import commands_for
from boxsim.model.events import Rejected
from boxsim.wire.opra.codec import decode
from boxsim.wire.opra.messages import Block, ChecksumError, OpraError, Quote
from boxsim.wire.opra.splitter import Splitter

log = structlog.get_logger()


class Source:
    def __init__(self, peer: str, sequencer: Sequencer, counters: Counters) -> None:
        self._peer = peer
        self._counters = counters
        self._splitter = Splitter(decode)
        self.troubles: Counter[Trouble] = Counter()
        self.start_afresh(sequencer)

    def start_afresh(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._sequences = Sequences()
        self._latest: dict[tuple[str, str], int] = {}
        """For each listed series and exchange, the number of the block that last quoted it."""

    def receive(self, data: bytes, last: bool = False) -> None:
        """Apply one batch. With `last`, the datagram or the stream ends here."""
        for found in self._splitter.feed(data, last):
            if isinstance(found, OpraError):
                is_checksum = isinstance(found, ChecksumError)
                self.report(Trouble.BAD_CHECKSUM if is_checksum else Trouble.GARBLED, str(found))
            else:
                self._on_block(found)
        self._sequencer.flush()

    def report(self, trouble: Trouble, detail: str) -> None:
        self._counters.troubles[trouble] += 1
        count = self.troubles[trouble] = self.troubles[trouble] + 1
        if count.bit_count() == 1:
            log.warning(f"OPRA {trouble}", peer=self._peer, detail=detail, so_far=count)

    def _on_block(self, block: Block) -> None:
        if trouble := self._sequences.follow(block):
            self.report(trouble, f"at number {block.sequence}")
            if trouble is Trouble.DUPLICATE:
                return
            if trouble is Trouble.RESTART:  # The old numbers say nothing of which quote is newer.
                self._latest.clear()
        for message in block.messages:
            if isinstance(message, Quote):
                self._on_quote(message, block)
        if hidden := block.count - len(block.messages):
            category = block.messages[-1].category
            self.report(Trouble.UNKNOWN_CODE, f"category {category!a} hides {hidden} messages")

    def _on_quote(self, quote: Quote, block: Block) -> None:
        for command in commands_for(quote, self.report):
            key = command.series, command.exchange
            if block.retransmitted and block.sequence < self._latest.get(key, 0):
                self.report(Trouble.SUPERSEDED, f"{quote.series} at number {block.sequence}")
                continue
            events = self._sequencer.submit(command)
            if events and type(events[0]) is Rejected:  # Its prices are known to be usable.
                self.report(Trouble.UNLISTED_SERIES, quote.series)
                return
            self._latest[key] = block.sequence
            self._counters.quotes += 1
