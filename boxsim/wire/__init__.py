"""Codecs for the wire formats. They take and return bytes, and do no I/O."""
