PYTHON ?= python3
BIN := .venv/bin
# pip would write the bytecode on one core, and not the project's own.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
SELDOM_IMPORTED := /(tests?|pip|setuptools|mypyc|plotly/(graph_objs|validators|express)|pygments/lexers)/
BYTECODE := $(BIN)/python -W ignore -m compileall -qq -j 0 -x '$(SELDOM_IMPORTED)' .venv/lib gnc ground hil || true
# pip leaves a core free, which compiles the usual laws meanwhile. That needs only a board's libraries.
BOARD_LIBRARIES := import tomllib; print(*tomllib.load(open(0, 'rb'))['project']['dependencies'][:3])
DEMO_LAW := 'per-orbit-air filtered'
TESTED_LAWS := $(DEMO_LAW) 'per-orbit rigid' least-time
PRECOMPILE = for law in $(1); do $(2) $(BIN)/python -m gnc.precompile $$law; done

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

.venv/.board: pyproject.toml | $(BIN)/python
	$(INSTALL) $$($(BIN)/python -c "$(BOARD_LIBRARIES)" < pyproject.toml)
	touch $@

.venv/.run: .venv/.board
	$(call PRECOMPILE,$(DEMO_LAW)) & $(INSTALL) -e . && wait
	@$(BYTECODE)
	touch $@

.venv/.dev: .venv/.board
	$(call PRECOMPILE,$(TESTED_LAWS),SAILGNC_CACHE=.compiled_cache) & $(INSTALL) -e '.[dev]' && wait
	@$(BYTECODE)
	touch .venv/.run $@

.venv/.validate: .venv/.dev
	$(INSTALL) -e '.[dev,validate]'
	@$(BYTECODE)
	touch $@
