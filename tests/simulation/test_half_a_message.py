"""A moment that is too narrow for the seeded runs to find often."""

from tests.simulation.simulation import ALL, Simulation
from tests.support.fix import SERIES_A, picks


def test_a_crash_just_after_an_auction_that_an_order_found_due_does_not_lose_that_order():
    with Simulation(0, is_manual=False) as simulation:
        firm = simulation.firms[0]
        simulation.connect(firm, 0)
        firm.auction(5, "1.00", SERIES_A)
        firm.link.deliver(ALL)
        simulation.loop.now_ns += 200_000_000  # The timer has yet to ring.
        firm.order("in hand", 1, 1, "0.90")
        simulation.disk.fail_next_write(share=1)
        assert not simulation.surviving(lambda: firm.link.deliver(ALL))
        simulation.run(0)
    assert picks(firm.told, 11, 150).count(("in hand", "0")) == 1
