"""Auctions: the Price Improvement Period (PIP), its complex form (COPIP), and block auctions."""
