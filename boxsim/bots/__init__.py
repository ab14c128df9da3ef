"""Bots: seeded counterparties that quote, trade and run auctions, for `--demo` and for tests."""
