"""Starts the bots that the config asks for, and gives each a participant.

Their participants are worked out from the config whenever an exchange is built, and the host
keeps the config without them. So a reset that changes the bots leaves none behind.
"""

from collections.abc import Container
from itertools import chain, count

from msgspec.structs import replace

from boxsim.bots.initiator import Initiator
from boxsim.bots.market_maker import MarketMaker
from boxsim.bots.responder import Responder
from boxsim.bots.taker import Taker
from boxsim.bots.trader import Trader
from boxsim.bots.universe import Universe
from boxsim.config.sections import Config, Participant
from boxsim.core.sequencer import Sequencer

_TRADERS: dict[str, type[Trader]] = {
    "market_maker": MarketMaker,
    "taker": Taker,
    "initiator": Initiator,
    "responder": Responder,
}


def with_bot_participants(config: Config) -> Config:
    return replace(config, participants=(*config.participants, *_participants(config).values()))


def start_traders(config: Config, sequencer: Sequencer, universe: Universe) -> list[Trader]:
    """`config` is the one without their participants."""
    participants = _participants(config)
    comp_ids = [each.comp_id for each in participants.values()]
    traders = [
        kind(sequencer, universe, config.bots, participant.comp_id, comp_ids)
        for kind, participant in participants.items()
    ]
    for trader in traders:
        trader.start()
        sequencer.add_listener(trader)
    return traders


def _participants(config: Config) -> dict[type[Trader], Participant]:
    comp_ids = {each.comp_id for each in config.participants}
    comp_ids |= {each.comp_id for each in config.drop_copies}
    taken = {each.firm for each in config.participants}
    firms = (firm for number in count(1) if (firm := f"B{number:03d}") not in taken)
    # Every bot draws a firm, so that each has the same one whichever others are on.
    return {
        kind: Participant(_free_comp_id(kind.COMP_ID, comp_ids), firm, kind.IS_MARKET_MAKER)
        for (name, kind), firm in zip(_TRADERS.items(), firms, strict=False)
        if name in config.bots.running()
    }


def _free_comp_id(wanted: str, taken: Container[str]) -> str:
    names = chain([wanted], (f"{wanted}-{number}" for number in count(2)))
    return next(name for name in names if name not in taken)
