"""Every public function, class, method and property, by its full name."""

import inspect

import bivcs_lib
import bivcs_lib.display

PUBLIC = {}
for module in bivcs_lib, bivcs_lib.datasets, bivcs_lib.simulation, bivcs_lib.display:
    for name in module.__all__:
        if callable(thing := getattr(module, name)):
            PUBLIC[f"{module.__name__}.{name}"] = thing
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            for member, value in inspect.getmembers(thing):
                is_ours = member[0] != "_" and value is not getattr(tuple, member, None)
                if is_ours and (inspect.isroutine(value) or isinstance(value, property)):
                    PUBLIC[f"{module.__name__}.{name}.{member}"] = value


def describe(thing):
    """List the fields of a class, or the arguments of a function with a * before keywords."""
    if isinstance(thing, property) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    return [
        "*" * (argument.kind == argument.KEYWORD_ONLY)
        + name
        + "=" * (argument.default is not argument.empty)
        for name, argument in inspect.signature(thing).parameters.items()
        if name[0] != "_"
    ]
