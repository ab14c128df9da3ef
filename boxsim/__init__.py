"""boxsim: a networked simulator of the BOX Options Exchange.

The supported interfaces are the command line, the config file, the wire protocols and
`boxsim.testing`. No other Python module is public.
"""
