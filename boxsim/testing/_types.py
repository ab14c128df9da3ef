"""The types in which a test gives a price and an instrument, on FIX and on the API alike."""

from collections.abc import Mapping
from decimal import Decimal

Price = Decimal | str | float
Instrument = str | Mapping[str, int]
"""A series' or a strategy's symbol; or legs, each a series with its ratio, negative to sell."""
