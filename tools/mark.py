"""Run the tests of one assignment on what the students have handed in. ``make marks`` runs this.

By itself, nbgrader would give 0 to a file with another name, and keep the marks of an earlier one.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from assignments import LECTURER
from nbgrader.api import Gradebook

# Kept beside the marked notebook, to tell a new submission from the one that was marked.
FINGERPRINT = "handed_in.sha256"


def the_notebook(folder: Path) -> Path:
    """Return the one notebook in a student's folder, under the name that nbgrader looks for."""
    found = sorted(folder.glob("*.ipynb"))
    if len(found) != 1:
        names = ", ".join(file.name for file in found) or "none"
        sys.exit(f"{folder} must hold exactly one notebook, the one to mark, but has: {names}")
    return found[0].rename(folder / f"{folder.name}.ipynb")


def mark(course: Path, assignment: str) -> None:
    """Mark each submission that is new or has changed, and write grades.csv."""

    def nbgrader(*arguments: str) -> int:
        # It runs other programs of this environment by their names.
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        command = [sys.executable, "-m", "nbgrader", *arguments]
        return subprocess.run(command, cwd=course, env=os.environ | {"PATH": path}).returncode

    if not (folders := sorted(course.glob(f"submitted/*/{assignment}"))):
        sys.exit(f"There is no folder {course / 'submitted' / 'NAME' / assignment}")
    notebooks = {folder.parent.name: the_notebook(folder) for folder in folders}
    if nbgrader("generate_assignment", assignment):
        sys.exit(f"nbgrader could not prepare {assignment}")

    failed = []
    for student, notebook in notebooks.items():
        marked = course / "autograded" / student / assignment / FINGERPRINT
        fingerprint = hashlib.sha256(notebook.read_bytes()).hexdigest()
        if marked.exists() and marked.read_text() == fingerprint:
            continue
        if marked.exists():  # The marks for the written answers go too, as those may have changed.
            with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "bivcs") as gradebook:
                gradebook.remove_submission(assignment, student)
        shutil.rmtree(marked.parent, ignore_errors=True)
        if nbgrader("autograde", assignment, "--student", student):
            failed.append(student)
        else:
            marked.write_text(fingerprint)
    nbgrader("export")
    if failed:
        sys.exit(f"These notebooks could not be marked: {', '.join(failed)}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name one assignment, as in: make marks ASSIGNMENT=1_one_event")
    mark(LECTURER, sys.argv[1])
