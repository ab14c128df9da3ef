"""`python -m boxsim`."""

from boxsim.cli.main import app

app(prog_name="boxsim")
