"""The trade's vocabulary, shared by every layer: instruments, prices, commands and events."""
