"""What drives the engine and remembers its output: clocks, the sequencer and message logs."""
