"""Edits as transactions: one thread at a time, and all of an edit or none of it.

An edit takes the lock, and before each change writes to an undo log how to reverse it. After any
exception the log is replayed backwards. Whatever reads several parts of a model takes the lock too.

Python runs signal handlers and switches threads only between bytecodes. This module is compiled,
so Ctrl-C can neither skip the release of the lock nor cut a rollback short, provided that the log
holds only calls of compiled or built-in functions. A `with` block would not give that guarantee.

All models share the lock. Building them holds the GIL anyway, and with one lock an edit that reads
a second model cannot deadlock. A solve works on a snapshot, and runs without it.
"""

from __future__ import annotations

import functools
import os
import time
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import cython
from cython.cimports.cpython.pythread import PyThread_get_thread_ident

from lpbackend.core.errors import ModelError

if not cython.compiled:
    from lpbackend.core.types import Flag, Index

Function = TypeVar("Function", bound=Callable[..., Any])
POLL_SECONDS = 2e-4

# The lock is these three, guarded by the GIL. A system lock would cost a fifth of add_variable,
# and threads that had once met at it would go on to switch at every edit.
_holder: int = cython.declare(cython.long, 0)
_lock_depth: Index = cython.declare(cython.Py_ssize_t, 0)
_is_wanted: Flag = cython.declare(cython.bint, False)
_edit_depth: Index = cython.declare(cython.Py_ssize_t, 0)
# Each entry is a function and its arguments. The first slots stay, to spare an allocation.
_KEPT_SLOTS: Index = cython.declare(cython.Py_ssize_t, 4)
_undo_log: list[Any] = cython.declare(list, [None] * _KEPT_SLOTS)
_log_size: Index = cython.declare(cython.Py_ssize_t, 0)
_in_callback: list[Any] = cython.declare(list, [])  # pairs of a model's identity and a thread


def locked(function: Function) -> Function:
    """Decorate a function that must see no edit half made."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        acquire()
        try:
            return function(*arguments, **keywords)
        finally:
            release()

    return cast("Function", functools.update_wrapper(call, function))


def atomic(function: Function) -> Function:
    """Decorate an edit, whose first argument has the model's `identity`. Edits may nest."""

    def call(target: Any, *arguments: Any) -> Any:
        savepoint: Index = begin(target.identity)
        try:
            result = function(target, *arguments)
        except BaseException:
            roll_back(savepoint)
            raise
        commit()
        return result

    return cast("Function", functools.update_wrapper(call, function))


class GuardedCallback:
    """A solve's callback, during which its own thread cannot edit the model."""

    def __init__(self, callback: Callable[[Any], object], identity: Any) -> None:
        self.callback = callback
        self.identity = identity

    def __call__(self, progress: Any) -> object:
        entry = self.identity, PyThread_get_thread_ident()
        _in_callback.append(entry)
        try:
            return self.callback(progress)
        finally:
            _in_callback.remove(entry)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial, (self.callback,)  # another process cannot reach the model


def save_attributes(owner: Any, *names: str) -> None:
    """Log the present values of some attributes."""
    for name in names:
        log_undo((setattr, owner, name, getattr(owner, name)))


def save_items(mapping: dict[Any, Any], keys: Iterable[Any]) -> None:
    """Log what a dict holds, or lacks, at some keys."""
    keys = list(keys)
    log_undo((_restore_items, mapping, keys, {key: mapping[key] for key in keys if key in mapping}))


def save_cells(array: Any, places: Any) -> None:
    """Log what a NumPy array holds at an array of places."""
    log_undo((array.__setitem__, places, array[places]))


def _restore_items(mapping: dict[Any, Any], keys: list[Any], saved: dict[Any, Any]) -> None:
    for key in keys:
        if key not in saved:
            mapping.pop(key, None)
    mapping.update(saved)


def begin(identity: Any) -> Index:
    """Start an edit, and return the point in the log to which it would be rolled back."""
    global _edit_depth
    if _in_callback and (identity, PyThread_get_thread_ident()) in _in_callback:
        raise ModelError(
            "A model cannot be edited from a callback of its own solve, which would not see the "
            "edit. The function given as lazy= must return its constraints, not add them. That "
            "given as callback= can return True to stop the solve; then edit and optimize again."
        )
    acquire()
    _edit_depth += 1
    return _log_size


def log_undo(call: tuple[Any, ...]) -> None:
    global _log_size
    if _edit_depth:
        if _log_size < _KEPT_SLOTS:
            _undo_log[_log_size] = call
        else:
            _undo_log.append(call)
        _log_size += 1


@cython.cfunc
def _pop_undo() -> Any:
    global _log_size
    _log_size -= 1
    if _log_size >= _KEPT_SLOTS:
        return _undo_log.pop()
    call, _undo_log[_log_size] = _undo_log[_log_size], None
    return call


def commit() -> None:
    global _edit_depth
    _edit_depth -= 1
    while _log_size and not _edit_depth:  # otherwise the enclosing edit may yet fail
        _pop_undo()
    release()


def roll_back(savepoint: Index) -> None:
    try:
        while _log_size > savepoint:
            call = _pop_undo()
            call[0](*call[1:])
    finally:
        commit()


def acquire() -> None:
    """Take the lock, which a thread may do repeatedly. Ctrl-C ends the wait."""
    global _holder, _lock_depth, _is_wanted
    thread = PyThread_get_thread_ident()
    if (_lock_depth or _is_wanted) and not (_lock_depth and _holder == thread):
        if not _lock_depth:  # a thread that is waiting goes first
            time.sleep(POLL_SECONDS)
        while _lock_depth:
            _is_wanted = True
            time.sleep(POLL_SECONDS)
        _is_wanted = False
    _holder = thread
    _lock_depth += 1


def release() -> None:
    global _lock_depth
    _lock_depth -= 1


def _before_fork() -> None:
    acquire()


def _after_fork() -> None:
    if _lock_depth and _holder == PyThread_get_thread_ident():  # Ctrl-C may have ended the wait
        release()


if hasattr(os, "register_at_fork"):  # a child must not inherit half an edit, or a taken lock
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )
