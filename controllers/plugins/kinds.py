"""Whether a user's class is a planner or a whole controller."""

import gc
import inspect
import re
from types import CodeType, FunctionType, ModuleType
from typing import Any

from controllers.plugins.imports import is_library
from controllers.plugins.loader import PlugIn
from models.errors import PluginError, caution

_METHODS = {"planner": "plan", "controller": "control"}


def is_whole_controller(plug_in: PlugIn) -> bool:
    """Decide by the class's `plugin_kind`, or else by which of `plan` and `control` it has.

    In a class with both, one is usually a helper of the other, and their code shows which. The
    entry point is the one that leads to its interface's result, a `Pace` or a `Command`. If both
    do, or neither, it is the one that calls the other. None of the class's code is run.
    """
    cls, usable = plug_in.cls, [kind for kind in _METHODS if plug_in.has(_METHODS[kind])]
    if (declared := getattr(cls, "plugin_kind", None)) not in (None, *usable):
        raise PluginError(
            f"plug-in {plug_in.name!r}: its methods allow a plugin_kind of "
            f"{' or '.join(map(repr, usable))}, not {declared!r}"
        )
    if declared or len(usable) == 1:
        return declared == "controller" or usable == ["controller"]
    plan, control = names_reached(cls, "plan"), names_reached(cls, "control")
    parts = names_reached(cls, "__init__", "start")  # the objects that either may delegate to
    as_controller = bool({"Command", "Readings"} & (control | parts)), "plan" in control
    as_planner = "Pace" in plan | parts, "control" in plan
    if as_controller != as_planner:
        return as_controller > as_planner
    # It really is both. Release 0.2.0 went by this word, and such a class must run as it did.
    parameters = inspect.signature(getattr(cls, _METHODS["controller"])).parameters.values()
    whole = any("readings" in f"{one.name} {one.annotation}".lower() for one in parameters)
    caution(
        f"plug-in {plug_in.name!r} has plan() and control(), and is run as a "
        f"{'whole controller' if whole else 'planner'}; "
        'say which it is with plugin_kind = "controller" or "planner" in the class'
    )
    return whole


def names_reached(cls: type, *methods: str) -> set[str]:
    """The classes and attributes named by these methods, and by the user's code that they name."""
    own = tuple(base.__module__.partition(".")[0] for base in cls.__mro__)  # even if installed
    waiting: list[Any] = [getattr(cls, method, None) for method in methods]
    reached, seen = set(), set()
    while waiting:
        if id(value := waiting.pop()) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, type) and value.__module__.startswith("controllers.plugins."):
            reached.add(value.__name__)  # one of ours, under whatever name it was imported
        elif isinstance(value, type):
            waiting += [*vars(value).values(), *value.__bases__]
        elif not isinstance(value, FunctionType):
            waiting.append(value.__func__ if hasattr(type(value), "__func__") else type(value))
        elif str(value.__module__).startswith(own) or not is_library(value.__code__.co_filename):
            names = _names(value.__code__) | set(re.findall(r"\w+", str(value.__annotations__)))
            named = [value.__globals__[name] for name in names & value.__globals__.keys()]
            scopes = [*cls.__mro__, *(one for one in named if isinstance(one, ModuleType))]
            waiting += [vars(one)[name] for one in scopes for name in names & vars(one).keys()]
            waiting += [*named, *gc.get_referents(*value.__closure__ or ())]
            reached |= names - value.__globals__.keys()
    return reached


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(c) for c in code.co_consts if isinstance(c, CodeType)))
