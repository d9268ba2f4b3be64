"""The launch buttons, and the files from which Binder builds its image."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from binder import launch_url, repository, web_address
from contents import BOOK
from sphinx.errors import ConfigError


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("https://example.org/owner/book", "https://example.org/owner/book"),
        ("https://name:secret@example.org/owner/book.git/", "https://example.org/owner/book"),
        ("https://example.org/owner/book?token=secret", "https://example.org/owner/book"),
        ("git@example.org:owner/book.git", "https://example.org/owner/book"),
        ("ssh://git@example.org:2222/a/b/book.git", "https://example.org/a/b/book"),
        ("https://example.org:8443/owner/book", "https://example.org:8443/owner/book"),
        ("/srv/owner/book.git", None),
        ("../owner/book", None),
        ("file:///srv/owner/book", None),
        ("C:/owner/book", None),
        ("alias:owner/book", None),
        ("http://127.0.0.1:3000/owner/book", None),
        ('https://example.org/owner/"><script>', None),
        ("https://[", None),
        ("", None),
    ],
)
def test_web_address(remote, address):
    assert web_address(remote) == address


def test_github_has_its_short_form():
    url = launch_url("https://github.com/OWNER/NAME", "intro.ipynb")
    assert url == "https://mybinder.org/v2/gh/OWNER/NAME/HEAD?urlpath=lab/tree/book/intro.ipynb"


def test_the_variable_comes_before_the_remote(tmp_path, monkeypatch):
    if not shutil.which("git"):
        pytest.skip("no git")
    monkeypatch.delenv("BOOK_REPO_URL", raising=False)
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    assert repository(tmp_path) is None
    remote = ["git", "remote", "add", "origin", "git@example.org:owner/book.git"]
    subprocess.run(remote, cwd=tmp_path, check=True)
    assert repository(tmp_path) == "https://example.org/owner/book"
    monkeypatch.setenv("BOOK_REPO_URL", "https://example.com/other/book")
    assert repository(tmp_path) == "https://example.com/other/book"
    monkeypatch.setenv("BOOK_REPO_URL", "name:secret")
    with pytest.raises(ConfigError, match="must look like") as error:
        repository(tmp_path)
    assert "secret" not in str(error.value)


def test_a_built_page_has_its_button_and_no_credentials(tmp_path, monkeypatch):
    monkeypatch.setenv("BOOK_REPO_URL", "https://name:secret@example.org/owner/book.git")
    shutil.copytree(BOOK / "_ext", tmp_path / "_ext")
    for name in "_config.yml", "references.bib":
        shutil.copy(BOOK / name, tmp_path)
    page = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# A page")])
    nbformat.write(page, tmp_path / "page.ipynb")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: page\n")
    build = "from jupyter_book.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", build, "build", tmp_path], check=True)
    html = (tmp_path / "_build" / "html" / "page.html").read_text("utf-8")
    assert "/v2/git/https%3A%2F%2Fexample.org%2Fowner%2Fbook/HEAD?urlpath=lab/tree/book/" in html
    assert "secret" not in html


@pytest.mark.skipif(os.name == "nt", reason="postBuild is a shell script")
def test_post_build_calls_every_kernel():
    """After every test, conftest.py sees to it that a kernel never needs a second compilation."""
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1", "PATH": path}
    log = subprocess.check_output([BOOK.parent / "postBuild"], env=environment, text=True)
    cached = set(re.findall(r"data (?:loaded from|saved to) '.*/(\w+\.\w+)-\d+\.py", log))
    kernels = {
        f"{file.stem}.{name}"
        for file in BOOK.parent.glob("bivcs_lib/**/*.py")
        for name in re.findall(r"@kernel\ndef (\w+)", file.read_text("utf-8"))
    }
    assert cached == kernels != set()
