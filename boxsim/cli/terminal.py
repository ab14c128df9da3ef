"""Keeps other people's text from driving the terminal."""


def printable(line: str) -> str:
    return "".join(each if " " <= each <= "~" else ascii(each)[1:-1] for each in line)
