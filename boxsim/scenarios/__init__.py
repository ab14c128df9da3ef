"""Scenarios: files of given, when and expect. docs/scenarios.md describes the language.

`reading` turns a file into a `Scenario`, by the table in `vocabulary`. `player` plays it through
the control API, and gives expected beside actual.
"""
