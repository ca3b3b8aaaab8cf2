# For mypy: Cython's own annotations leave `exceptval` untyped and let `with gil` swallow errors.
from collections.abc import Callable
from typing import Any, TypeVar

_Constant = TypeVar("_Constant")
_Decorated = TypeVar("_Decorated")

class _Directive:
    def __call__(self, decorated: _Decorated, /) -> _Decorated: ...
    def __enter__(self) -> None: ...
    def __exit__(self, *error: object) -> None: ...

compiled: bool
ccall: _Directive
cclass: _Directive
cfunc: _Directive
final: _Directive
gil: _Directive
inline: _Directive
nogil: _Directive

def declare(kind: object, value: _Constant) -> _Constant: ...
def exceptval(value: object = ..., *, check: bool = ...) -> Callable[[_Decorated], _Decorated]: ...
def __getattr__(name: str) -> Any: ...
