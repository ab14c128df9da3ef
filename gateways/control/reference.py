"""Serves the OpenAPI document, and a page to browse it by that needs no script and no network."""

from importlib.resources import files
from typing import Any

from litestar import Request
from litestar.openapi.plugins import JsonRenderPlugin, OpenAPIRenderPlugin


class _Page(OpenAPIRenderPlugin):
    def render(self, request: Request[Any, Any, Any], openapi_schema: dict[str, Any]) -> bytes:
        from jinja2 import Template

        source = files(__package__).joinpath("reference.html").read_text("utf-8")
        template = Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
        page: str = template.render(openapi_schema)
        return page.encode()


def renderers() -> list[OpenAPIRenderPlugin]:
    return [_Page(path="/docs"), JsonRenderPlugin()]
