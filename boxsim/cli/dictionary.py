"""`boxsim dictionary`: prints the QuickFIX data dictionary."""

import typer


def dictionary() -> None:
    """Print the FIX dialect as a QuickFIX XML dictionary."""
    from boxsim.wire.fix.quickfix import dictionary_xml

    typer.echo(dictionary_xml(), nl=False)
