"""Code that is compiled with hatch_shortcuts.h does what Python does, in the unusual cases too."""

import sys
from itertools import product
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from msgspec import Struct

from tests.slow.hook import build_hook

pytestmark = pytest.mark.slow

SOURCE = """
from typing import Any

NAME: Any = "first"

def read_global() -> Any:
    return NAME

def item(mapping: dict[Any, Any], key: Any) -> Any:
    return mapping[key]

def field(owner: Any) -> Any:
    return owner.price

def joined(one: str, other: str) -> str:
    return f"{one}={other}|"

def times(one: int, other: int) -> int:
    return one * other
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shortcuts")
    (folder / "sample.py").write_text(SOURCE)
    (folder / "other.py").touch()  # mypyc lays out a lone module differently.
    assert build_hook()["compile_in"](folder, "library", ["sample.py", "other.py"])
    with patch.dict(sys.modules), patch.object(sys, "path", [str(folder / "built"), *sys.path]):
        yield __import__("sample")


def test_a_global_is_followed_when_it_is_rebound_or_deleted(compiled):
    assert [compiled.read_global(), compiled.read_global()] == ["first", "first"]
    compiled.NAME = "second"
    assert compiled.read_global() == "second"
    del compiled.NAME
    with pytest.raises((KeyError, NameError)):
        compiled.read_global()


def test_one_place_may_read_any_key_of_any_dict(compiled):
    class Doubling(dict):
        def __getitem__(self, key):
            return 2 * super().__getitem__(key)

    one, other = {"a": 1, "b": 2, 3: 4}, {"a": 5}
    asked = [(one, "a"), (one, "b"), (one, 3), (other, "a"), (Doubling(a=6), "a"), (one, "a")]
    assert [compiled.item(*each) for each in asked * 2] == [1, 2, 4, 5, 12, 1] * 2
    one["a"] = 7
    assert compiled.item(one, "a") == 7


def test_one_place_may_read_a_field_of_any_kind_of_object(compiled):
    class Near(Struct):
        price: int

    class Far(Struct):
        size: int
        price: int

    class Computed(Near):
        def __getattribute__(self, name):
            return 5

    owners = [Near(1), Near(2), Far(0, 3), SimpleNamespace(price=4), Computed(0), Near(6)]
    assert [compiled.field(each) for each in owners * 2] == [1, 2, 3, 4, 5, 6] * 2


def test_a_slot_may_be_emptied_or_its_class_changed(compiled):
    class Slotted:
        __slots__ = ("price",)

    full, empty = Slotted(), Slotted()
    full.price = 1
    assert [compiled.field(full), compiled.field(full)] == [1, 1]
    with pytest.raises(AttributeError):
        compiled.field(empty)
    Slotted.price = property(lambda _: 2)
    assert compiled.field(full) == 2


def test_any_text_is_joined(compiled):
    texts = ["", "a", "\0", "x" * 5_000, "\xe9", "\u20ac", "\U0001f600"]
    for one, other in product(texts, repeat=2):
        assert compiled.joined(one, other) == f"{one}={other}|"


def test_a_product_may_have_any_sign_and_size(compiled):
    sizes = {2**bits + step for bits in (0, 1, 30, 31, 32, 61, 62, 63, 64) for step in (-1, 0, 1)}
    for one, other in product(sizes | {-size for size in sizes}, repeat=2):
        assert compiled.times(one, other) == one * other
