"""A setting that holds for the length of a ``with`` block, and on one thread only."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")


@contextmanager
def setting(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    """Give a variable a value, and then put its old one back."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
