"""Serves the console's own files, which are package data."""

from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from litestar import Response, get
from litestar.exceptions import NotFoundException
from litestar.params import FromPath

_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",  # The browser itself then refuses innerHTML.
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


@get(["/", "/console/{name:str}"], include_in_schema=False)
async def read_console_file(name: FromPath[str] = "index.html") -> Response[bytes]:
    if (file := _files().get(name)) is None:
        raise NotFoundException("the console has no such file")
    return Response(file.read_bytes(), media_type=_MEDIA_TYPES[_suffix(name)], headers=_HEADERS)


@cache
def _files() -> dict[str, Traversable]:
    """A name from a request is only ever looked up here, and never joined to a path."""
    folder = files("boxsim.gateways.control").joinpath("console")
    return {each.name: each for each in folder.iterdir() if _suffix(each.name) in _MEDIA_TYPES}


def _suffix(name: str) -> str:
    return name.rpartition(".")[2]
