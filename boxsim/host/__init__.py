"""The host process: its ports, event loop and log, and the wiring of one exchange."""
