PYTHON ?= python3
BIN := .venv/bin
# pip would write the bytecode on one core, and not the project's own.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -e
SELDOM_IMPORTED := /(tests?|pip|setuptools|mypyc|plotly/(graph_objs|validators|express)|pygments/lexers)/
BYTECODE := $(BIN)/python -W ignore -m compileall -qq -j 0 -x '$(SELDOM_IMPORTED)' .venv/lib gnc ground hil || true

.PHONY: demo test lint validate bench check-install

demo: .venv/.run
	$(BIN)/sailgnc fly acs3-full-world

# Tests of the link wait in real time, so two cores need three workers to stay busy.
test: .venv/.dev
	$(BIN)/pytest -q -n 3 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: .venv/.validate
	$(BIN)/pytest -v -rP -m validate

# ONLY names the parts to run: `make bench ONLY=planner`, `make check-install ONLY=lowest`.
bench: .venv/.validate
	$(BIN)/python -m benchmarks $(ONLY)

check-install:
	PYTHON=$(PYTHON) bash .ci/check-install $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	@$(BYTECODE)
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[dev]'
	@$(BYTECODE)
	touch .venv/.run $@

.venv/.validate: .venv/.dev
	$(INSTALL) '.[dev,validate]'
	@$(BYTECODE)
	touch $@
