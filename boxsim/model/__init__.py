"""The vocabulary that every other layer shares: instruments, commands, events and config."""
