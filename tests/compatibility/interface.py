"""The public interface as data: names, parameters with their defaults, options and flags."""

import contextlib
import inspect
import io
import re
from importlib import import_module

import lpmodel as lp
from lpmodel.cli import main

PUBLIC_MODULES = ("lpmodel", "lpmodel.explain", "lpmodel.generate", "lpmodel.nn")
COMMANDS = ("calibrate", "convert", "explain", "generate", "solve", "steps")


def parameters(function):
    """Return `[name, kind, default]` for each parameter."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in signature.parameters.values()
    ]


def members(cls):
    """Return the public attributes and the operators of a class, with their parameters."""
    found = {}
    for name in dir(cls):
        member = getattr(cls, name, None)
        if re.fullmatch(r"[a-zA-Z]\w*|_repr_\w+_", name):
            found[name] = parameters(member) if inspect.isroutine(member) else None
        elif re.fullmatch(r"__[ri]?(add|sub|mul|truediv|matmul|neg|[gs]etitem|iter|len)__", name):
            found[name] = None
    return found


def exported():
    """Return what the public modules export, by its full name."""
    modules = map(import_module, PUBLIC_MODULES)
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}


def names(returned):
    """Return the exported names, and the members of the exported and the `returned` classes."""
    found, classes = {}, {cls.__name__: cls for cls in returned}
    for name, item in exported().items():
        is_constructed = item in (lp.Model, lp.Problem, lp.Basis, lp.Progress)
        found[name] = parameters(item) if inspect.isroutine(item) or is_constructed else None
        if inspect.isclass(item):
            classes[item.__name__] = item
    for name, cls in classes.items():
        own = members(cls).items()
        inherited = {n for base in cls.__mro__ if base.__module__ == "builtins" for n in dir(base)}
        found |= {f"{name}.{member}": value for member, value in own if member not in inherited}
    return found


def flags():
    """Return the flags of each command."""
    found = {}
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([command, "--help"])
        found[command] = sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue())))
    return found
