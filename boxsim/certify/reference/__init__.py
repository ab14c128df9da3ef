"""The reference client, which passes every case from each step's terms, FIX and the feed."""
