"""The matching engine: BOX's trading rules, as a deterministic function from commands to events."""
