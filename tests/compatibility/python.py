"""Lists a package's public names, signatures and types, as a program that imports it sees them.

A class goes by the name that the package exports it under. One that is not exported is described
wherever it is reached, as in `views.Order.role`. So no fact has an internal module or class name.
"""

import dataclasses
import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping
from enum import Enum
from itertools import product
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin, get_type_hints

from msgspec import Struct

from tests.compatibility.facts import listed

_PROTOCOLS = ("enter", "exit", "iter", "next", "len", "getitem", "contains")
_FOREIGN = {*sys.stdlib_module_names, "msgspec"}


def facts(package, instances=()):
    """Attributes that `__init__` sets can be seen only on instances, so give one of each class."""
    exports = dict(_exports(package))
    lister = _Lister(exports, instances)
    for name, value in exports.items():
        subject = f"python {name}"
        yield f"{subject}: exists"
        if inspect.isclass(value):
            yield from lister.of_class(subject, value)
        elif inspect.isfunction(value):
            yield from lister.of_function(subject, value)
        elif get_origin(value):
            yield from lister.of_type(subject, "takes", value)


def alternatives(hint):
    """Split a union, and drop what `Annotated` adds."""
    if get_origin(hint) is Annotated:
        return alternatives(get_args(hint)[0])
    if get_origin(hint) in (Union, UnionType):
        return [each for part in get_args(hint) for each in alternatives(part)]
    return [hint]


def _exports(module, prefix=""):
    """A module with no `__all__` exports our structs, our functions and its `Literal` aliases."""
    names = getattr(module, "__all__", None) or [
        name
        for name, value in vars(module).items()
        if not name.startswith("_")
        and (
            get_origin(value) is Literal
            or ((inspect.isfunction(value) or _fields(value) is not None) and _is_ours(value))
        )
    ]
    for name in names:
        yield prefix + name, (value := getattr(module, name))
        if inspect.ismodule(value):
            yield from _exports(value, f"{prefix}{name}.")


def _is_ours(value):
    return value.__module__.partition(".")[0] not in _FOREIGN


def _fields(cls):
    """Return the fields of a struct, a dataclass or a named tuple; for anything else, None."""
    if not inspect.isclass(cls):
        return None
    if issubclass(cls, Struct):
        return cls.__struct_fields__
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return getattr(cls, "_fields", None)


class _Lister:
    def __init__(self, exports, instances):
        self._instances = instances
        self._names = defaultdict(list)
        for name, value in exports.items():
            if inspect.isclass(value):
                self._names[value].append(name)
        self._inside = []
        """The unexported classes that are being described, any of which may lead back to itself."""

    def of_class(self, subject, cls):
        if issubclass(cls, Enum):
            yield listed(f"{subject} members", "offers", (f"{m.name}={m.value}" for m in cls))
            return
        for base in cls.__mro__[1:-1]:
            is_standard = not _is_ours(base) and not base.__name__.startswith("_")
            for name in [base.__name__] if is_standard else self._names.get(base, ()):
                yield f"{subject}: is a {name}"
        if protocols := [f"__{name}__" for name in _PROTOCOLS if hasattr(cls, f"__{name}__")]:
            yield listed(f"{subject} protocols", "offers", protocols)
        if (fields := _fields(cls)) is not None:
            hints = get_type_hints(cls)
            for name in fields:
                yield from self.of_type(f"{subject}.{name}", "gives only", hints[name])
        if cls in self._names and fields is not None:
            yield from self._of_parameters(subject, inspect.signature(cls).parameters.values(), {})
        elif cls in self._names and inspect.isfunction(cls.__init__):
            yield from self.of_function(subject, cls.__init__, skip=1)
        yield from self._of_members(subject, cls)

    def of_function(self, subject, function, skip=0):
        hints = get_type_hints(function)
        parameters = list(inspect.signature(function).parameters.values())[skip:]
        yield from self._of_parameters(subject, parameters, hints)
        if hints.get("return", NoneType) is not NoneType:
            yield from self.of_type(f"{subject}()", "gives only", hints["return"])

    def of_type(self, subject, verb, hint):
        spellings, values = [], []
        for each in alternatives(hint):
            cls, arguments = get_origin(each) or each, get_args(each)
            if cls is Literal:
                values += arguments
                spellings += [[type(value).__name__] for value in arguments[:1]]
            elif cls is Self or cls is NoneType:
                spellings.append(["Self" if cls is Self else "None"])
            elif not inspect.isclass(cls) or cls in (Any, object):
                return
            elif issubclass(cls, Enum):
                spellings.append(["enum"])
                yield from self.of_class(subject, cls)
            elif cls in self._names:
                spellings.append(self._names[cls])
            elif _is_ours(cls):
                spellings.append(["object"])
                # One that can only be passed in is of no use to a caller, who cannot make it.
                if verb != "takes" and cls not in self._inside:
                    self._inside.append(cls)
                    yield from self.of_class(subject, cls)
                    self._inside.pop()
            else:
                spellings.append([cls.__name__])
                yield from self._of_items(subject, verb, cls, arguments)
        if values:
            yield listed(f"{subject} values", "offers", map(str, values))
        for names in product(*spellings):  # A class may be exported under several names.
            yield listed(subject, verb, names)

    def _of_items(self, subject, verb, cls, arguments):
        if not arguments or cls is Callable:
            return
        if issubclass(cls, Mapping):
            yield from self.of_type(f"{subject}{{}}", verb, arguments[1])
        elif cls is tuple and arguments[-1] is not ...:
            for at, item in enumerate(arguments):
                yield from self.of_type(f"{subject}[{at}]", verb, item)
        else:
            yield from self.of_type(f"{subject}[]", verb, arguments[0])

    def _of_members(self, subject, cls):
        names = {name for base in filter(_is_ours, cls.__mro__) for name in vars(base)}
        held = next((vars(each) for each in self._instances if type(each) is cls), {})
        for name in names.union(held).difference(_fields(cls) or ()):
            if name.startswith("_"):
                continue
            path, member = f"{subject}.{name}", inspect.getattr_static(cls, name, None)
            if isinstance(member, classmethod | staticmethod):
                yield f"{path}: is called on the class"
                yield from self.of_function(path, getattr(cls, name))
            elif inspect.isfunction(member):
                yield from self.of_function(path, member, skip=1)
            else:
                yield f"{path}: is an attribute"
            if name in held and type(held[name]) in self._names:
                yield from self.of_type(path, "gives only", type(held[name]))
            if isinstance(member, property):
                hint = get_type_hints(member.fget).get("return", Any)
                yield from self.of_type(path, "gives only", hint)
                if member.fset:
                    yield f"{path}: can be set"

    def _of_parameters(self, subject, parameters, hints):
        positional, keywords, needed = [], [], []
        for each in parameters:
            path = f"{subject}({each.name})"
            if each.kind is each.VAR_POSITIONAL:
                positional.append("*")
            elif each.kind is each.VAR_KEYWORD:
                keywords.append("**")
            else:
                if each.kind is not each.KEYWORD_ONLY:
                    positional.append(each.name)
                if each.kind is not each.POSITIONAL_ONLY:
                    keywords.append(each.name)
                if each.default is each.empty:
                    needed.append(each.name)
                else:
                    yield f"{path}: defaults to {_spelled(each.default)}"
                yield from self.of_type(path, "takes", hints.get(each.name, Any))
        yield listed(f"{subject}()", "needs only", needed)
        if positional:
            yield listed(f"{subject}() positions", "in order", positional)
        if keywords:
            yield listed(f"{subject}() keywords", "takes", keywords)


def _spelled(default):
    if isinstance(default, Enum):
        return repr(default.value)
    is_plain = isinstance(default, NoneType | int | float | str | bytes | tuple)
    return repr(default) if is_plain else "an object"
