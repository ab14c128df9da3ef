"""The HSVF subscriber. `stream` and `line` recover with no I/O; `sources` moves their bytes."""
