"""The trading day: its schedule and phases, the opening, the roll, and the operator's commands."""
