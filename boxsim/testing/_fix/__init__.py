"""The FIX client. Only `link` touches a socket."""
