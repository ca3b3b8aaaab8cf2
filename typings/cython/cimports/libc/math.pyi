from typing import Any

INFINITY: float
NAN: float

def __getattr__(name: str) -> Any: ...
