"""The reference client, which passes every case. It reads only steps' terms, FIX and the feed."""
