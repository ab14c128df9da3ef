"""Adds a trade to an instrument's daily volume and prices. Unlike `Tally`, it can be compiled."""

from boxsim.model.events import Tally


def add_trade(tally: Tally, price_cents: int, quantity: int) -> Tally:
    if not (volume := tally.volume):
        return Tally(quantity, price_cents, price_cents, price_cents, price_cents)
    return Tally(
        volume + quantity,
        tally.open_cents,
        max(tally.high_cents, price_cents),
        min(tally.low_cents, price_cents),
        price_cents,
        price_cents - tally.last_cents or tally.last_move_cents,
    )
