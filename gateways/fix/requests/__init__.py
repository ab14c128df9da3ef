"""Incoming application messages: turns orders, quotes and other requests into engine commands."""
