"""FIX 4.2 in BOX's dialect."""
