"""Why the exchange refused a command or cancelled an order."""

from enum import StrEnum


class Reason(StrEnum):
    # Refusals by a gateway
    DUPLICATE_ID = "duplicate-id"
    INVALID_FIELD = "invalid-field"
    UNSUPPORTED = "unsupported"
    # Refusals by the engine
    UNKNOWN_PARTICIPANT = "unknown-participant"
    UNKNOWN_INSTRUMENT = "unknown-instrument"
    INVALID_STRATEGY = "invalid-strategy"
    INVALID_QUANTITY = "invalid-quantity"
    INVALID_PRICE = "invalid-price"
    INVALID_ACCOUNT = "invalid-account"
    UNKNOWN_ORDER = "unknown-order"
    CHANGE_NOT_ALLOWED = "change-not-allowed"
    AUCTION_RUNNING = "auction-running"
    AUCTION_NOT_RUNNING = "auction-not-running"
    AUCTION_TERMS = "auction-terms"
    # Cancellations
    REQUESTED = "requested"
    FILL_AND_KILL = "fill-and-kill"
    NO_LIQUIDITY = "no-liquidity"
    NBBO_PROTECTION = "nbbo-protection"
    AUCTION_ENDED = "auction-ended"


class RefusedError(Exception):
    """Raised by a check, always before anything has changed."""

    def __init__(self, reason: Reason, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
