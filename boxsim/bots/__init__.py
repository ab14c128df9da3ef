"""Seeded counterparties, so that one client alone can meet every outcome."""
