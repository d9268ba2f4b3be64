PYTHON ?= python3
BIN := .venv/bin
SOURCES := $(shell find book bivcs_lib \( -name _build -o -name __pycache__ -o -name '.?*' \) -prune -o -type f -print)

.PHONY: book test lint outputs lab study bench clean

book: book/_build/.built
	@echo "The book is at book/_build/html/index.html"

test: .venv/.dev book/_build/.built
	$(BIN)/pytest

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Run the notebooks again and store their text outputs. NOTEBOOKS=... picks some of them.
outputs: .venv/.book
	$(BIN)/python tools/refresh_outputs.py $(NOTEBOOKS)

lab: .venv/.book
	$(BIN)/jupyter lab book

# Regenerate book/results. STUDIES=... picks some of the studies.
study: .venv/.book
	$(BIN)/python tools/study.py $(STUDIES)

# SAVE=1 stores the figures for the appendix.
bench: .venv/.book
	$(BIN)/python benchmarks/speed.py $(if $(SAVE),--save)

clean:
	rm -rf book/_build

.venv/.book: requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

.venv/.dev: requirements-dev.txt .venv/.book
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@

# Always from nothing: an incremental build would not notice that the library has changed.
book/_build/.built: .venv/.book $(SOURCES)
	rm -rf book/_build
	$(BIN)/jupyter-book build book --all -W -n --keep-going
	touch $@
