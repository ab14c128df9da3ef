"""The FIX 4.2 session layer: logon, sequence numbers, resends and heartbeats. No I/O."""
