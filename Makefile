# Every target sets up what it needs, in .venv. Choose the interpreter with `make PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/bin
MODELFLOW := .venv-modelflow
LOWEST := .venv-lowest

.PHONY: demo docs reference test lint test-modelflow test-install test-lowest

demo: .venv/installed
	$(BIN)/factordemand demo

# The manual as a site, in site/index.html. A broken link or a docstring that cannot be parsed fails it.
docs: .venv/installed-docs
	$(BIN)/mkdocs build

reference: .venv/installed
	$(BIN)/python -m docs.generate.reference

test: .venv/installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# ModelFlow pins libraries of its own, so it lives in another environment.
test-modelflow: .venv/installed-test $(MODELFLOW)/installed
	MODELFLOW_PYTHON="$(CURDIR)/$(MODELFLOW)/bin/python" $(BIN)/pytest -m modelflow

test-install: .venv/installed-test
	$(BIN)/pytest -m install

# The main job, with our dependencies at their lower bounds and theirs at the newest. Needs Python 3.11 or 3.12.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/factordemand --help >/dev/null
	OPENBLAS_NUM_THREADS=1 $(LOWEST)/bin/pytest -n auto --dist loadfile -W ignore::DeprecationWarning \
		tests/data tests/indices tests/estimation tests/leontief tests/study tests/stages tests/store \
		tests/model/test_commands.py tests/report/test_numbers.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "factordemand needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

$(MODELFLOW)/installed: Makefile
	$(PYTHON) -m venv $(MODELFLOW)
	$(MODELFLOW)/bin/pip install --quiet --disable-pip-version-check ModelFlowIb==2.82
	@touch $@

$(LOWEST)/installed: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py >$(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/constraints.txt \
		--editable '.[test]'
	@touch $@
