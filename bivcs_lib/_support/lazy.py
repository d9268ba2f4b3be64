"""Public names whose modules are loaded only when they are first used."""

import sys
from collections.abc import Mapping
from importlib import import_module
from typing import Any


def on_first_use(package: str, homes: Mapping[str, str]) -> None:
    """Let a package offer some names, given the module of each relative to the package."""
    namespace = vars(sys.modules[package])

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name], package), name)

    namespace.update(__getattr__=find, __dir__=lambda: sorted({*namespace, *homes}))
