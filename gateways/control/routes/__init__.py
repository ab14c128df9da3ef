"""The control API's routes, a module for each topic."""
