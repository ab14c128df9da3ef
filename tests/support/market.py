"""The classes and firms that the tests trade with."""

import tomllib
from decimal import Decimal

from boxsim.config.conversion import convert
from boxsim.config.sections import Config

A = "XYZ350119C00050000"
B = "XYZ350119C00055000"
C = "XYZ350119C00060000"
NICKEL = "ABC350119C00050000"
PENNY = "DEF350119C00050000"

CONFIG = """
network = { fix_port = 0, hsvf_port = 0, retransmission_port = 0, opra_port = 0, http_port = 0 }
classes = [
    { root = "XYZ", ticks = "all-penny", expiries = [2035-01-19], strikes = [50, 55, 60] },
    { root = "ABC", ticks = "nickel", expiries = [2035-01-19], strikes = [50] },
    { root = "DEF", ticks = "penny", expiries = [2035-01-19], strikes = [50] },
]
participants = [
    { comp_id = "FIRM1", firm = "0001" },
    { comp_id = "FIRM1B", firm = "0001" },
    { comp_id = "FIRM2", firm = "0002" },
    { comp_id = "MM1", firm = "0101", market_maker = true },
    { comp_id = "MM2", firm = "0102", market_maker = true },
    { comp_id = "MM3", firm = "0103", market_maker = true },
]
"""


def config(**sections):
    return convert(tomllib.loads(CONFIG) | sections, Config)


def cents(price):
    return None if price is None else int(Decimal(price) * 100)
