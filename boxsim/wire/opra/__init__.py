"""OPRA's binary recipient format, version 6."""
