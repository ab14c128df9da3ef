"""The trading rules, as a deterministic function from commands to events."""
