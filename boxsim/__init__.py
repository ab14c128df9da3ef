"""boxsim: a networked simulator of the BOX Options Exchange.

The supported interfaces are the command line, the config file, the wire protocols and
`boxsim.testing`. No other Python module is public.
"""

from pathlib import Path as _Path

# In a clone, gateways/ and feeds/ are links to the top level. Without links, look there instead.
if not _Path(__path__[0], "gateways").is_dir():
    __path__.append(str(_Path(__path__[0]).parent))
