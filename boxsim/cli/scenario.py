"""`boxsim scenario`: its commands and their options."""

import typer

app = typer.Typer(no_args_is_help=True, help="Play scenarios: files of given, when and expect.")
