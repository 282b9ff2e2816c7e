"""A hash of a function and of everything that it uses, to name its compiled code in the cache.

Numba freezes into the machine code each function that a kernel calls and each constant that it
reads, whichever module they come from, but it watches only the kernel's own file. So we follow
those names ourselves. A constant counts by its value, and a function by its bytecode: an edit to
a comment, to a docstring or to code that the kernel does not use compiles nothing again.
"""

import functools
import hashlib
import sys
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numba
import numpy as np

# These count by name alone. The cache's key holds the versions of Python, NumPy and Numba.
_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy", "scipy"}
_PLAIN = (bool, int, float, complex, str, bytes, range, slice, type(None), np.generic)
_TABLES = (np.ndarray, np.dtype, MappingProxyType)


def fingerprint(value: Any) -> bytes:
    """The SHA-256 hash of `value` and of all that it refers to. It is the same in every process."""
    digest = hashlib.sha256()
    seen: dict[int, tuple[int, Any]] = {}  # holding each object keeps its id from being reused
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            digest.update(b"number %d again;" % seen[id(item)][0])
            continue
        # Only these are the same object in every process, if they are in one.
        if callable(item) or isinstance(item, _TABLES):
            seen[id(item)] = len(seen), item
        is_definition = isinstance(item, (FunctionType, type))
        text, others = _described_once(item) if is_definition else _described(item)
        digest.update(text)
        waiting += others
    return digest.digest()


def _described(item: Any) -> tuple[bytes, list[Any]]:
    """A text with the plain values in `item`, and its other parts."""
    if isinstance(item, np.ndarray) and not item.dtype.hasobject:
        dtype = item.dtype
        return f"{dtype if dtype.names else dtype.str}{item.shape}".encode() + item.tobytes(), []
    if isinstance(item, (np.dtype, MappingProxyType, *_PLAIN)):
        return f"{item!r};".encode(), []
    text, others = [type(item).__name__], []
    for part in _parts(item):
        if _is_plain(part):
            text.append(repr(part))
        else:
            text.append("…")
            others.append(part)
    return f"{','.join(text)};".encode(), others


_described_once = functools.cache(_described)  # many kernels use the same functions and classes


def _is_plain(item: Any) -> bool:
    """Whether its `repr` says all about it."""
    if type(item) in (tuple, list):
        return all(map(_is_plain, item))
    return isinstance(item, _PLAIN)


@functools.cache
def _is_library(module_name: str | None) -> bool:
    return (module_name or "builtins").partition(".")[0] in _LIBRARIES


def _parts(item: Any) -> list[Any]:
    """What `item` is made of, or refers to."""
    if isinstance(item, ModuleType):
        return [item.__name__]
    if isinstance(item, (type, FunctionType)) and _is_library(item.__module__):
        return [item.__module__, item.__qualname__]
    if isinstance(item, type):
        return _class_parts(item)
    if hasattr(item, "__wrapped__"):  # another kernel, or a function under any decorator
        return [item.__wrapped__]
    if isinstance(item, FunctionType):
        return _function_parts(item)
    if isinstance(item, CodeType):
        return _code_parts(item, None)
    if isinstance(item, (tuple, list, np.ndarray)):  # a named tuple has its class too
        return [*item] if _is_library(type(item).__module__) else [type(item), *item]
    if isinstance(item, dict):
        return [*item, *item.values()]
    if isinstance(item, (set, frozenset)):
        return sorted(repr(part if _is_plain(part) else fingerprint(part)) for part in item)
    if isinstance(item, property):
        return [item.fget]
    if isinstance(item, numba.types.Type):  # it also holds a number that differs between processes
        return [type(item), item.name]
    if _is_library(type(item).__module__) or not hasattr(item, "__dict__"):
        return [repr(item)]  # at worst it holds an address, and the cache is never hit
    return [type(item), {name: part for name, part in vars(item).items() if name[:2] != "__"}]


@functools.cache
def _names(code: CodeType) -> tuple[str, ...]:
    """The global names and the attributes that `code` uses, inner functions included."""
    names = code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names(constant)
    return tuple(dict.fromkeys(names))


def _code_parts(code: CodeType, docstring: str | None) -> list[Any]:
    constants = (None if each is docstring else each for each in code.co_consts)
    return [code.co_code.hex(), str(code.co_names + code.co_varnames), *constants]


def _function_parts(function: FunctionType) -> list[Any]:
    code, names = function.__code__, _names(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    for module in used:  # the list grows, so that `package.module.NAME` is followed to its end
        if isinstance(module, ModuleType) and not _is_library(module.__name__):
            members = [vars(module)[name] for name in names if name in vars(module)]
            used += [member for member in members if not any(member is old for old in used)]
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__qualname__, *_code_parts(code, function.__doc__), *defaults, *used]


def _class_parts(kind: type) -> list[Any]:
    """Its fields, methods and constants, without what `dataclass` and `NamedTuple` generate."""
    parts: list[Any] = [kind.__qualname__, kind.__bases__, getattr(kind, "_fields", None)]
    parts.append(list(getattr(kind, "__dataclass_fields__", ())))
    for name, member in vars(kind).items():
        if isinstance(member, FunctionType):
            is_generated = member.__code__.co_filename[0] == "<" or name.startswith("__annotate")
            if not is_generated and not hasattr(member, "__wrapped__"):
                parts += [name, member]
        elif isinstance(member, (*_PLAIN, tuple, np.ndarray, np.dtype)):
            parts += [] if name.startswith("__") else [name, member]
        elif isinstance(member, property | staticmethod | classmethod):
            parts += [] if name in ("__new__", "_make") else [name, member]
    return parts
