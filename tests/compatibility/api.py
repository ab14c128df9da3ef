"""Lists a running host's routes, schemas, reason codes and metrics.

A schema is listed once, under the name that generated clients know it by.
"""

import json

from prometheus_client.parser import text_string_to_metric_families

from tests.compatibility.facts import listed

_UNDOCUMENTED = ("/", "/console/index.html", "/docs", "/openapi.json")
"""The routes that the OpenAPI document leaves out."""


def facts(host):
    document = host.http("GET", "/openapi.json")[1]
    yield from of_document(document)
    for code in document["components"]["schemas"]["Reason"]["enum"]:
        yield f"reason {code}: exists"
    for path in _UNDOCUMENTED:
        status, headers, _ = host.fetch("GET", path)
        yield f"route GET {path}: answers {status} in {headers.get_content_type()}"
    for metric in text_string_to_metric_families(host.fetch("GET", "/metrics")[2]):
        for sample in metric.samples if metric.name.startswith("boxsim_") else ():
            yield f"metric {sample.name}: is a {metric.type}"
            yield listed(f"metric {sample.name} labels", "offers", sample.labels)


def of_document(document):
    lister = _Lister(document["components"]["schemas"])
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield from lister.of_operation(f"route {method.upper()} {path}", operation)


class _Lister:
    def __init__(self, schemas):
        self._schemas = schemas
        self._done = set()

    def of_operation(self, subject, operation):
        yield f"{subject}: operationId {operation['operationId']}"
        needed = []
        for each in operation.get("parameters", ()):
            name = f"{each['in']} {each['name']}"
            yield from self._of_schema(f"{subject} {name}", "takes", each["schema"])
            if each.get("required"):
                needed.append(name)
        for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
            yield from self._of_schema(f"{subject} body {media_type}", "takes", body["schema"])
            # The host reads an absent body as {}.
            if self._schemas.get(_name(body["schema"]), body["schema"]).get("required"):
                needed.append("body")
        yield listed(subject, "needs only", needed)
        yield listed(f"{subject} statuses", "offers", operation["responses"])
        for status, response in operation["responses"].items():
            answer = "failure" if status >= "400" else status
            for media_type, body in response.get("content", {}).items():
                path = f"{subject} {answer} {media_type}"
                yield from self._of_schema(path, "gives only", body["schema"])

    def _of_schema(self, subject, verb, schema):
        names = []
        for each in schema.get("oneOf", [schema]):
            if name := _name(each):
                names.append(name)
                if (name, verb) not in self._done:
                    self._done.add((name, verb))
                    # Litestar leaves on a shared enum the default of some field that uses it.
                    shared = {k: v for k, v in self._schemas[name].items() if k != "default"}
                    yield from self._of_schema(f"schema {name}", verb, shared)
                continue
            kinds = each.get("type", "any")
            for kind in [kinds] if isinstance(kinds, str) else kinds:
                names.append(f"{kind} as {each['format']}" if "format" in each else kind)
            yield from self._of_parts(subject, verb, each)
        yield listed(subject, verb, names)
        if verb == "takes" and "default" in schema:
            yield f"{subject}: defaults to {json.dumps(schema['default'])}"

    def _of_parts(self, subject, verb, schema):
        if values := [schema["const"]] if "const" in schema else schema.get("enum"):
            yield listed(f"{subject} values", "offers", (str(v) for v in values if v is not None))
        for key, suffix in {"items": "[]", "additionalProperties": "{}"}.items():
            if schema.get(key):
                yield from self._of_schema(subject + suffix, verb, schema[key])
        for name, field in schema.get("properties", {}).items():
            yield from self._of_schema(f"{subject}.{name}", verb, field)
        if "properties" in schema and verb == "takes":
            yield listed(subject, "needs only", schema.get("required", ()))
        elif schema.get("required"):
            yield listed(f"{subject} always", "offers", schema["required"])


def _name(schema):
    return schema.get("$ref", "").rpartition("/")[2]
