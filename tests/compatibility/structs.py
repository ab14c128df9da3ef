"""Lists what a msgspec type reads, by the path to each field and never by a class's name."""

from datetime import time

from msgspec import NODEFAULT, inspect, json

from tests.compatibility.facts import listed


def facts(subject, hint, with_defaults=False):
    return _of_type(subject, inspect.type_info(hint), with_defaults)


def _of_type(subject, info, with_defaults, is_nested=False):
    """A tagged struct inside another is only named: list it on its own, under its tag."""
    names, values = [], []
    for each in _alternatives(info):
        name, parts = type(each).__name__.removesuffix("Type").lower(), {}
        match each:
            case inspect.StructType(tag=str(tag)) if is_nested:
                name = tag
            case inspect.StructType():
                name = "array" if each.array_like else "map"
                yield from _of_struct(subject, each, with_defaults)
            case inspect.EnumType() | inspect.LiteralType():
                is_enum = isinstance(each, inspect.EnumType)
                values += [member.value for member in each.cls] if is_enum else each.values
                name = type(values[-1]).__name__
            case inspect.CustomType():
                name = next(its for its in each.cls.__mro__ if its in (time, object)).__name__
            case inspect.DictType():
                parts = {" keys": each.key_type, "{}": each.value_type}
            case inspect.TupleType():
                name = f"tuple of {len(each.item_types)}"
                parts = {f"[{at}]": item for at, item in enumerate(each.item_types)}
            case inspect.CollectionType():
                name, parts = "list", {"[]": each.item_type}
        names.append(name)
        for suffix, part in parts.items():
            yield from _of_type(subject + suffix, part, with_defaults, is_nested=True)
    yield listed(subject, "takes", names)
    if values:
        yield listed(f"{subject} values", "offers", map(str, values))


def _alternatives(info):
    if isinstance(info, inspect.Metadata):
        return _alternatives(info.type)
    if isinstance(info, inspect.UnionType):
        return [each for part in info.types for each in _alternatives(part)]
    return [info]


def _of_struct(subject, info, with_defaults):
    yield listed(subject, "needs only", (each.encode_name for each in info.fields if each.required))
    if info.array_like:
        yield listed(subject, "in order", (each.encode_name for each in info.fields))
    for field in info.fields:
        path = f"{subject}.{field.encode_name}"
        yield from _of_type(path, field.type, with_defaults, is_nested=True)
        # A section's default is that of each of its keys.
        if with_defaults and not field.required and not isinstance(field.type, inspect.StructType):
            default = field.default_factory() if field.default is NODEFAULT else field.default
            yield f"{path}: defaults to {json.encode(default, enc_hook=str).decode()}"
