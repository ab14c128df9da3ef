"""The `boxsim` command."""
