"""What `--data-dir` keeps, and how a host gets it back. docs/operations.md has the format."""
