"""The control API's routes, a module for each topic. `api.py` serves every handler in them."""
