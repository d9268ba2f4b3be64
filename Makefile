BIN := .venv/bin
# An environment keeps its Python until PYTHON names another.
PYTHON ?= $(if $(wildcard $(BIN)/python),$(BIN)/python,python3)
# uv installs in a tenth of pip's time. Where it cannot, as behind a mirror that only pip knows of,
# pip does the work.
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
install = $(BIN)/uv pip install --quiet --python $(BIN)/python -r $(1) || $(PIP) -r $(1)
# uv leaves modules to be compiled when they are first imported, and that should happen only once.
unexport PYTHONDONTWRITEBYTECODE
# A worker for each core, which more threads would only hinder.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto
SOURCES := $(shell find book bivcs_lib \( -name _build -o -name __pycache__ -o -name '.?*' \) -prune -o -type f -print)

.PHONY: book pdf check test test-slow test-oldest lint outputs assignments marks lab study bench clean always

book: book/_build/.built
	@echo "The book is at book/_build/html/index.html"

# It needs Chromium. A new build of the pages removes the PDF, which therefore is never stale.
pdf: .venv/.dev book/_build/.built
	$(BIN)/python tools/pdf.py
	@echo "The PDF is at book/_build/html/bivcs.pdf"

check: lint
	$(PYTEST) --dist worksteal bivcs_lib tests --ignore tests/book

# nbval goes first, since the build can use the outputs that it has passed. A notebook or a file
# stays with one worker. Of the book's files the largest starts first, so that the workers end
# together. CHAPTER=05_plug_in picks the tests of one chapter.
test: BY_FILE = $(PYTEST) --dist loadscope $(if $(CHAPTER),-k '$(CHAPTER)')
test: .venv/.dev
	$(BY_FILE) --no-loadscope-reorder book tests bivcs_lib --ignore tests/book
	$(MAKE) --no-print-directory book
	$(BY_FILE) tests/book

# What seldom breaks and takes long: the stored studies, installing, other programs, and the checks
# of the theme on every page. The properties get more examples too.
test-slow: .venv/.dev book/_build/.built
	$(PYTEST) --dist loadscope -m slow tests
	EXAMPLES=200 $(PYTEST) --dist worksteal -m hypothesis tests --ignore tests/book

# The library's tests, with each dependency at its lower bound in pyproject.toml.
OLDEST := build/oldest/bin/python
test-oldest: .venv/.book
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python $(OLDEST) --resolution lowest-direct -e '.[sliders]'
	$(BIN)/uv pip install --quiet --python $(OLDEST) beautifulsoup4 hypothesis nbval polars pytest-xdist
	OPENBLAS_NUM_THREADS=1 $(OLDEST) -m pytest -n auto $(or $(TESTS),tests --ignore tests/book)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Run the notebooks again and store their text outputs. NOTEBOOKS=... picks some of them.
outputs: .venv/.book
	$(BIN)/python tools/refresh_outputs.py $(NOTEBOOKS)

# Write the students' copies of the assignments from the solved ones in lecturer/source.
assignments: .venv/.dev
	$(BIN)/python tools/assignments.py

# Mark what is in lecturer/submitted, for ASSIGNMENT=1_one_event or another.
marks: .venv/.dev
	$(BIN)/python tools/mark.py $(ASSIGNMENT)

lab: .venv/.book
	$(BIN)/jupyter lab book/intro.ipynb $(OPTIONS)

# Regenerate book/results. STUDIES=... picks some of the studies.
study: .venv/.book
	$(BIN)/python tools/studies/study.py $(STUDIES)

# SAVE=1 stores the figures for the appendix.
bench: .venv/.book
	$(BIN)/python benchmarks/speed.py $(if $(SAVE),--save)
	$(BIN)/python benchmarks/intervals.py $(if $(SAVE),--save)
	$(BIN)/python benchmarks/wider_models.py $(if $(SAVE),--save)
	$(BIN)/python benchmarks/waiting.py $(if $(SAVE),--save)

clean:
	rm -rf book/_build

.venv/.python: always
	@$(PYTHON) tools/environment.py

.venv/.book: requirements.txt pyproject.toml .venv/.python
	-$(PIP) uv==0.13.15
	$(call install,requirements.txt)
	touch $@

.venv/.dev: requirements-dev.txt .venv/.book
	$(call install,requirements-dev.txt)
	touch $@

# Changes only when the address does, so that the launch buttons are never stale.
.venv/.repository: .venv/.book always
	@$(BIN)/python book/_ext/binder.py > $@.new
	@cmp -s $@.new $@ || cp $@.new $@

# The pages are always made anew. The outputs of the notebooks are kept while they are valid.
book/_build/.built: .venv/.book .venv/.repository $(SOURCES)
	rm -rf $@ book/_build/html book/_build/.doctrees book/_build/jupyter_execute
	$(BIN)/jupyter-book build book --all -W -n --keep-going
	touch $@
