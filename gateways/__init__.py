"""Gateways into the exchange: FIX order entry and the HTTP control API, as `boxsim.gateways`."""
