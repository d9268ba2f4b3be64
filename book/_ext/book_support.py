"""Make the published book self-contained and accessible."""

import os
from typing import Any

from sphinx.application import Sphinx


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Leave out Thebe, which Jupyter Book always adds and which throws errors."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            file
            for file in context[kind]
            if "thebe"
            not in f"{file.filename} {file.attributes.get('body', '')}".lower()
        ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the extension."""
    # The notebooks' kernels inherit this, and `sliders` then renders every frame.
    os.environ["BIVCS_STATIC_SLIDERS"] = "1"
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
