"""`boxsim opra`: the injector's commands and their options."""

import typer

app = typer.Typer(no_args_is_help=True, help="Send away quotes to the exchange, as OPRA does.")
