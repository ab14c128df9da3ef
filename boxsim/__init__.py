"""boxsim: a networked simulator of the BOX Options Exchange.

The supported interfaces are the command line, the config file and the wire protocols. No Python
module here is public.
"""
