"""The FIX gateway: `session/` is the protocol, `requests/` makes commands, `reports/` answers."""
