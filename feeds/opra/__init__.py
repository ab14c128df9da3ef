"""Away quotes: the host's OPRA input, and what the injector sends to it."""
