"""The entry point of the command ``bivcs``."""

from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    from .app import cli

    return cli.main(argv)
