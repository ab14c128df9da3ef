"""Serves the OpenAPI document, and a page to browse it by that needs no script and no network."""

from importlib.resources import files
from typing import Any

from litestar import Request, get
from litestar.openapi.plugins import OpenAPIRenderPlugin


class _Page(OpenAPIRenderPlugin):
    def render(self, request: Request[Any, Any, Any], openapi_schema: dict[str, Any]) -> bytes:
        from jinja2 import Template

        source = files(__package__).joinpath("openapi.html").read_text("utf-8")
        template = Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
        page: str = template.render(openapi_schema)
        return page.encode()


def renderers() -> list[OpenAPIRenderPlugin]:
    return [_Page(path="/")]


# Litestar would serve it here only by taking `/` too, which is the console's.
@get("/openapi.json", media_type="application/vnd.oai.openapi+json", include_in_schema=False)
async def read_document(request: Request[Any, Any, Any]) -> dict[str, Any]:
    return request.app.openapi_schema.to_schema()
