"""The journal: what `--data-dir` stores, and how it is read back. See docs/operations.md."""
