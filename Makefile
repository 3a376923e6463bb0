PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BIGQUERY := .venv-bigquery
FOCUS_VALIDATOR := .venv-focus-validator
OLD_DUCKDB := .venv-old-duckdb
# Most tests have little data, so DuckDB spends its time in planning, and much of that in malloc.
JEMALLOC := $(firstword $(wildcard /usr/lib/*/libjemalloc.so.2))
TEST_TOOLS := $(BIGQUERY)/.installed $(FOCUS_VALIDATOR)/.installed $(OLD_DUCKDB)/.installed

.PHONY: demo install test test-slow test-spark test-install mutations bench lint format

demo: $(VENV)/.installed
	$(BIN)/meterhouse demo

install: $(VENV)/.installed-spark $(TEST_TOOLS)

test: MARKS := not slow and not spark
test-slow: MARKS := slow
test test-slow: $(VENV)/.installed-dev $(TEST_TOOLS)
	$(BIN)/python -m compileall -q loaders
	LD_PRELOAD="$(JEMALLOC)" $(BIN)/pytest -n auto -m '$(MARKS)'

test-spark: $(VENV)/.installed-spark
	$(BIN)/pytest -m spark tests/python/spark

test-install:
	PYTHON="$(PYTHON)" .ci/check-install

mutations: $(VENV)/.installed-dev
	PYTHONPATH=tests/python $(BIN)/python -m support.mutations $(ARGS)

bench: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q loaders
	PYTHONPATH=tests/python $(BIN)/python -m benchmarks $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 2 models tests/dbt

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-spark: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[spark]'
	touch $@

# The BigQuery emulator needs DuckDB's spatial extension, and would download it unless its home folder has it. The
# extension is packaged only for an older DuckDB.
$(BIGQUERY)/.installed:
	$(PYTHON) -m venv $(BIGQUERY)
	$(BIGQUERY)/bin/python -m pip install --quiet bqemulator==1.4.0 duckdb==1.5.5 duckdb-extension-spatial==1.5.5 numpy
	HOME="$(abspath $(BIGQUERY))" $(BIGQUERY)/bin/python -c 'import duckdb, sys; duckdb.install_extension(sys.argv[1])' \
		$(BIGQUERY)/lib/*/site-packages/duckdb_extension_spatial/extensions/*/spatial.duckdb_extension
	touch $@

$(OLD_DUCKDB)/.installed:
	$(PYTHON) -m venv $(OLD_DUCKDB)
	$(OLD_DUCKDB)/bin/python -m pip install --quiet duckdb==1.4.5
	touch $@

# focus-validator needs Python 3.12 or later. A pyenv shim can be on PATH and yet not run, so each one is tried.
$(FOCUS_VALIDATOR)/.installed:
	@for python in python3.12 "$${PYENV_ROOT:-$$HOME/.pyenv}"/versions/3.12*/bin/python $(PYTHON) python3.13 python3.14 \
		"$${PYENV_ROOT:-$$HOME/.pyenv}"/versions/3.*/bin/python; do \
		if "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; then \
			"$$python" -m venv --clear $(FOCUS_VALIDATOR) \
			&& $(FOCUS_VALIDATOR)/bin/python -m pip install --quiet focus-validator==2.2.1 'pyarrow<22' \
			&& touch $@; exit; \
		fi; \
	done; \
	echo "No Python 3.12 or later was found, so the FOCUS validator's tests cannot run." >&2
