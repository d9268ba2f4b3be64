"""HTML from Jinja2 templates, which escape every value."""

from functools import cache
from typing import Any


def render(template: str, /, **values: Any) -> str:
    """Fill in the text of a template."""
    return str(_compiled(template).render(values))


@cache
def _compiled(template: str) -> Any:
    import jinja2

    return jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True)
