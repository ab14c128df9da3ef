"""The syntax of a scenario: its lines, the forms that they match, and the parsed result."""
