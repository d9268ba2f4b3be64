"""What the sliders and the upload form share: ipywidgets, and what replaces them on a web page."""

import os
from collections.abc import Callable
from typing import Any

# A web page has no kernel for widgets. So the book's build sets this variable, and then finds the
# HTML to show in their place under this key of their metadata.
STATIC, PAGE = "BIVCS_STATIC_SLIDERS", "bivcs_page"


def load_widgets() -> Any:
    """Import ipywidgets, which is optional."""
    try:
        import ipywidgets
    except ImportError:
        raise ImportError("live controls need ipywidgets: pip install ipywidgets") from None
    return ipywidgets


def show_widgets(children: list[Any], notice: str, page: Callable[[], str]) -> None:
    """Stack some widgets. In their place a saved notebook has ``notice``, and a site ``page``."""
    from IPython.display import display

    class Column(load_widgets().VBox):  # type: ignore[misc]
        def __repr__(self) -> str:
            return notice

    if os.environ.get(STATIC):
        display(Column(children), metadata={PAGE: page()})
    else:
        display(Column(children))
