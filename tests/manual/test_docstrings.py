"""Every public name is documented, and every example in the source gives what it shows."""

import doctest
import importlib
import inspect
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SITE = runpy.run_path(ROOT / "scripts" / "manual.py")
NAMES = {thing.__name__: thing for thing in SITE["public"]().values()}
NAMES |= {f"{name}.{one}": getattr(thing, one) for name, thing in NAMES.items() for one in SITE["methods"](thing)}
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "src").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def entries(text, section):
    found = re.search(rf"^{section}:\n(.*?)(?=^\S|\Z)", text, re.DOTALL | re.MULTILINE)
    return re.findall(r"^    \**(\w+):", found[1], re.MULTILINE) if found else []


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_its_arguments_its_result_and_an_example(name):
    thing = NAMES[name]
    text = inspect.cleandoc(thing.__doc__ or "")
    assert "\nExamples:\n    >>> " in text
    if not inspect.isclass(thing):
        signature = inspect.signature(thing)
        assert entries(text, "Args") == [argument for argument in signature.parameters if argument != "self"]
        assert ("\nReturns:\n" in text) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", [name for name, thing in NAMES.items() if inspect.isclass(thing)])
def test_the_attributes_that_a_class_lists_exist(name):
    thing = NAMES[name]
    real = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    assert set(entries(inspect.getdoc(thing), "Attributes")) <= real


@pytest.mark.filterwarnings("ignore::yieldlab.support.errors.YieldlabWarning")
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.testmod(importlib.import_module(module), optionflags=flags, verbose=False)
    assert attempted
    assert not failed
