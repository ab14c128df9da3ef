"""Turns the engine's events into HSVF records."""
