"""What importing the package does, and what it says of itself."""

import inspect
import re
import subprocess
import sys
from importlib.resources import files

import pytest

import sinkcore as sc


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_importing_and_solving_load_no_reader():
    code = """
import sys, sinkcore as sc
sc.solve(sc.Transport([[0, 1], [1, 0]]))
print([m for m in sys.modules if m.startswith(("sinkcore.io", "PIL", "pillow_heif", "openpyxl"))])
print(sc.io.tables.read_table is sc.read_table, sc.color.transfer.__name__)
"""
    assert printed(code).splitlines() == ["[]", "True sinkcore.color.transfer"]


def test_every_public_name_is_listed_and_no_other_appears():
    assert set(sc.__all__) <= set(dir(sc))
    with pytest.raises(AttributeError, match="read_tabel"):
        sc.read_tabel  # noqa: B018


# Nobody constructs these, so they document their attributes instead.
RESULTS = sc.Solution, sc.State, sc.Status, sc.InputError, sc.examples.Example
PUBLIC = [getattr(sc, name) for name in sc.__all__ if name != "examples"]
PUBLIC += [getattr(sc.examples, name) for name in sc.examples.__all__]


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__name__)
def test_help_names_every_argument(item):
    words = vars(item).get("__doc__") if inspect.isclass(item) else item.__doc__
    assert words and not words.startswith(f"{item.__name__}(")  # as a dataclass writes by itself
    if item not in RESULTS:
        arguments = inspect.signature(item).parameters
        assert [name for name in arguments if not re.search(rf"\b{name}\b", words)] == []


def test_the_package_is_marked_as_typed():
    assert files("sinkcore").joinpath("py.typed").is_file()
