"""Make .venv an environment of the Python that runs this, and say so in .venv/.python.

The Makefile runs this first, perhaps with a Python that is far too old. So it keeps to old syntax.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

OLDEST, NEWEST = (3, 11), (3, 14)
FOLDER = Path(".venv")
# Which Python this is, seen alike from inside and from outside an environment.
IDENTITY = "import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)"


def identify(python: "str | Path") -> str:
    """Describe an interpreter, or return nothing if it does not run."""
    try:
        return subprocess.check_output([str(python), "-c", IDENTITY]).decode()
    except (OSError, subprocess.CalledProcessError):
        return ""


def main() -> None:
    """Refuse the wrong Python, and replace an environment that was made with another."""
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        found = ".".join(map(str, sys.version_info[:2]))
        sys.exit(
            f"The book needs Python {OLDEST[0]}.{OLDEST[1]} to {NEWEST[0]}.{NEWEST[1]}, but "
            f"{sys.executable} is {found}. Name another, as in: make book PYTHON=python3.13"
        )
    stamp, wanted = FOLDER / ".python", identify(sys.executable)
    if identify(FOLDER / "bin" / "python") != wanted or not (FOLDER / "bin" / "pip").exists():
        print(f"Making {FOLDER} with {sys.executable}", flush=True)
        venv.create(FOLDER, clear=True, symlinks=os.name != "nt", with_pip=True)
    if not stamp.exists():
        stamp.write_text(wanted)


if __name__ == "__main__":
    main()
