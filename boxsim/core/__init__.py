"""Sequencing: the clock, the timers, and the sequencer that feeds commands to the engine."""
