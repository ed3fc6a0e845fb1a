"""Everything public is described in full, and the examples in the docstrings run."""

import contextlib
import dataclasses
import doctest
import functools
import inspect
import re
import runpy
from importlib import import_module
from pathlib import Path

import griffe
import pytest
from pydantic import BaseModel

TOP = Path(__file__).parents[1]
PACKAGES = re.findall(r"api/([\w.]+)\.md", (TOP / "mkdocs.yml").read_text(encoding="utf-8"))
OURS = ("replanner", "models", "controllers", "sim", "experiments")
SITE = runpy.run_path(str(TOP / "docs/site/pages.py"))
PUBLIC = {
    f"{package}.{each.__name__}": each
    for package in PACKAGES
    for each in SITE["public_objects"](package)
}
WITH_EXAMPLES = [
    ".".join(path.relative_to(TOP).with_suffix("").parts).removesuffix(".__init__")
    for package in OURS
    for path in sorted((TOP / package).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def sections(*owners):
    """What the Google-style sections of these objects' docstrings describe, by kind of section."""
    found = {}
    for owner in owners:
        text = griffe.Docstring(inspect.getdoc(owner) or "")
        for section in griffe.parse_google(text, warnings=False):
            entries = section.value if isinstance(section.value, list) else []
            names = {each.name.lstrip("*") for each in entries if getattr(each, "name", None)}
            found.setdefault(section.kind.value, set()).update(names)
    return found


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def function_gaps(function):
    if not inspect.getdoc(function):
        return ["a docstring"]
    described = sections(function)
    named = described.get("parameters", set()) | described.get("other parameters", set())
    gaps = [f"Args: {name}" for name in parameters(function) if name not in named]
    returns = inspect.signature(function).return_annotation not in (None, "None")
    return gaps + ["Returns"] * (returns and not described.keys() & {"returns", "yields"})


def class_gaps(cls):
    bases = [base for base in cls.__mro__ if base.__module__.partition(".")[0] in OURS]
    gaps = [] if vars(cls).get("__doc__") else ["a docstring"]
    if issubclass(cls, BaseModel):
        fields = cls.model_fields.items()
        gaps += [f"description of {name}" for name, field in fields if not field.description]
    else:
        described = sections(*bases, cls.__init__)
        named = described.get("parameters", set()) | described.get("attributes", set())
        gaps += [f"Args or Attributes: {name}" for name in inputs(cls) if name not in named]
    members = {name: member for base in reversed(bases) for name, member in vars(base).items()}
    for name, member in members.items():
        if name.startswith("_") or name.startswith("model_"):  # the latter are pydantic's
            continue
        if isinstance(member, property | functools.cached_property):
            gaps += [] if member.__doc__ else [f"{name}: a docstring"]
        elif inspect.isroutine(member):
            gaps += [f"{name}: {gap}" for gap in function_gaps(getattr(cls, name))]
    return gaps


def inputs(cls):
    """The public fields of a dataclass or a named tuple, or else the constructor's parameters."""
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")]
    if cls.__init__.__qualname__.startswith(f"{cls.__name__}."):
        return parameters(cls.__init__)
    return getattr(cls, "_fields", ())


def test_the_reference_has_every_package():
    assert set(OURS) <= set(PACKAGES)


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_and_field_is_described(name):
    public = PUBLIC[name]
    assert (class_gaps if inspect.isclass(public) else function_gaps)(public) == []


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path):
    with contextlib.chdir(tmp_path):
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        failed, attempted = doctest.testmod(import_module(module), optionflags=flags)
    assert attempted and not failed
