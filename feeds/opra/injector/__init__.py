"""The injector: the client with which `boxsim opra` sends away quotes to a host."""
