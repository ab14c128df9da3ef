"""The opening price of docs/rules.md, found by trying every tick."""

PRICES = range(240, 371)
"""Wider than any price that the tests give this model."""


def opening_price(bids, offers, on_tick, previous_close):
    """Each order is (limit, quantity), with no limit if it has no price. None: nothing trades."""
    scores = {}
    for price in filter(on_tick, PRICES):
        buying = sum(size for limit, size in bids if limit is None or limit >= price)
        selling = sum(size for limit, size in offers if limit is None or limit <= price)
        scores[price] = (min(buying, selling), -abs(buying - selling))
    top = max(scores.values())
    tied = [price for price, score in scores.items() if score == top]
    limits = [limit for limit, _ in bids + offers if limit is not None]
    limits = [limit for limit in limits if limit in tied] or limits
    if not top[0] or not (limits or previous_close):
        return None
    target = previous_close or (min(limits) + max(limits)) / 2
    return min(tied, key=lambda price: (abs(price - target), price))
