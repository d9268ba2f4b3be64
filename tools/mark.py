"""Run the tests of one assignment on what the students have handed in. ``make marks`` runs this.

By itself, nbgrader would give 0 to a file with another name, and keep the marks of an earlier one.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from assignments import LECTURER
from nbgrader.api import Gradebook

# Kept beside the marked notebook, to tell a new submission from the one that was marked.
FINGERPRINT = "handed_in.sha256"


def tasks(path: Path) -> set[str]:
    """Return the names by which nbgrader knows the cells of a notebook."""
    cells = nbformat.read(path, as_version=4).cells
    return {cell.metadata.nbgrader.grade_id for cell in cells if "nbgrader" in cell.metadata}


def the_notebook(folder: Path, source: Path) -> Path:
    """Return the one notebook in a student's folder, under the name that nbgrader looks for."""
    found = sorted(folder.glob("*.ipynb"))
    if len(found) != 1:
        names = ", ".join(file.name for file in found) or "none"
        raise ValueError(f"the folder must hold exactly one notebook, but has: {names}")
    wanted = tasks(source)
    if len(tasks(found[0]) & wanted) < len(wanted) / 2:
        raise ValueError(f"{found[0].name} lacks most of the cells of {source.stem}")
    return found[0].rename(folder / source.name)


def nbgrader(course: Path, *arguments: str) -> None:
    """Run a command of nbgrader, which calls other programs of this environment by their names."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [sys.executable, "-m", "nbgrader", *arguments]
    if subprocess.run(command, cwd=course, env=os.environ | {"PATH": path}).returncode:
        raise ValueError(f"nbgrader {arguments[0]} failed, as it says above")


def mark_one(course: Path, student: str, notebook: Path) -> None:
    """Mark a student's notebook, unless it is the one that was marked before."""
    assignment, fingerprint = notebook.stem, hashlib.sha256(notebook.read_bytes()).hexdigest()
    marked = course / "autograded" / student / assignment / FINGERPRINT
    if marked.exists():
        if marked.read_text() == fingerprint:
            return
        # The marks for the written answers go too, since those may have changed.
        with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "bivcs") as gradebook:
            gradebook.remove_submission(assignment, student)
    shutil.rmtree(marked.parent, ignore_errors=True)
    nbgrader(course, "autograde", assignment, "--student", student)
    marked.write_text(fingerprint)


def mark(course: Path, assignment: str) -> None:
    """Mark each submission that is new or has changed, and write grades.csv."""
    source = course / "source" / assignment / f"{assignment}.ipynb"
    if not source.exists():
        sys.exit(f"There is no assignment {assignment} in {course / 'source'}")
    if not (folders := sorted(course.glob(f"submitted/*/{assignment}"))):
        sys.exit(f"There is no folder {course / 'submitted' / 'NAME' / assignment}")
    nbgrader(course, "generate_assignment", assignment)
    faults = []
    for folder in folders:
        try:
            mark_one(course, folder.parent.name, the_notebook(folder, source))
        except ValueError as fault:
            faults.append(f"{folder.parent.name}: {fault}")
    nbgrader(course, "export")
    if faults:
        sys.exit("\n".join(["These were not marked, so ignore them in grades.csv:", *faults]))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name one assignment, as in: make marks ASSIGNMENT=1_one_event")
    mark(LECTURER, sys.argv[1])
