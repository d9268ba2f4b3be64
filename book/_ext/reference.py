"""What the library reference needs beyond autodoc."""

import io
from contextlib import redirect_stdout, suppress
from typing import Any

from bivcs_lib.app.cli import main
from bivcs_lib.simulation import Estimator, Model
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class CommandHelp(SphinxDirective):
    """Insert what ``bivcs COMMAND --help`` prints."""

    required_arguments = 1

    def run(self) -> list[Any]:
        with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
            main([*self.arguments, "--help"])
        return [nodes.literal_block(text=printed.getvalue(), language="text")]


def hide_constructor(
    app: Sphinx, kind: str, name: str, thing: object, *_: object
) -> tuple[str, None] | None:
    """Show no arguments for the classes that users get from a function."""
    return ("", None) if kind == "class" and thing not in (Estimator, Model) else None
