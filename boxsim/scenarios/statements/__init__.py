"""What each kind of statement in a scenario does."""
