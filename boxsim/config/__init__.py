"""The config: its sections, how it is read, its built-in values, and its checks."""
