"""The engine's state as the journal's rows: saved after each batch, and restored at a restart."""
