"""Outgoing application messages: turns the engine's events into execution reports."""
