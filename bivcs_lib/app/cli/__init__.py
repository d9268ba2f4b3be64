"""The command ``bivcs``, with one line for whatever goes wrong.

``options`` reads and checks what was typed, and ``actions`` does the work.
"""

import io
import os
import sys
import warnings
from collections.abc import Sequence

SUCCESS, FAILURE, INTERRUPTED = 0, 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        # These take a second to load, in which the user may already press Ctrl-C.
        from .options import parser

        options = parser().parse_args(argv)
        from ... import InconsistencyWarning
        from .actions import run

        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # Not every console has an ∞.
        with warnings.catch_warnings(action="ignore", category=InconsistencyWarning):
            warnings.showwarning = lambda message, *_, **__: _tell(str(message))
            print(run(options), flush=True)  # The summary has the caution that is ignored.
    except KeyboardInterrupt:
        _tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has seen enough. Python would try to print the rest as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        _tell(_one_line(error))
        return FAILURE
    return SUCCESS


def _tell(message: str) -> None:
    print(f"bivcs: {message}", file=sys.stderr)


def _one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    else:
        message = str(error) or type(error).__name__
    return " ".join(message.split())
