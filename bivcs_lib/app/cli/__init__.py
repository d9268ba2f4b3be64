"""The command ``bivcs``, with one line for whatever goes wrong.

``options`` reads and checks what was typed, and ``actions`` does the work.
"""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from ..._support.errors import InconsistencyWarning
from .actions import run, say
from .options import parser

SUCCESS, FAILURE, INTERRUPTED = 0, 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every console has an ∞.
    try:
        with warnings.catch_warnings(action="ignore", category=InconsistencyWarning):
            warnings.showwarning = _show_warning
            print(run(options), flush=True)  # The summary has the caution that is ignored.
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has seen enough. Python would try to print the rest as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        say(_one_line(error))
        return FAILURE
    return SUCCESS


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(str(message))


def _one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    else:
        message = str(error) or type(error).__name__
    return " ".join(message.split())
