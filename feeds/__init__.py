"""Market data: the HSVF feed out and OPRA quotes in, as `boxsim.feeds`."""
