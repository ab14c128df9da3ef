"""The read side: orders, trades, auctions and counts, projected from the engine's events."""
