"""A client that passes every case. It knows only each step's terms, FIX and the feed."""
