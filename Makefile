# Each target makes the environment it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

# Or every server that a test starts would compile all its libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-quick test-lowest check bench

# ARGS=--class serves the local network.
run: .venv/.app
	$(BIN)/$(if $(filter --class,$(ARGS)),sinkhorn-lab,streamlit run app.py) $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal --durations 15 $(ARGS)

# For everyday work: leaves out the browser's tests, most of the app's, and the slow ones.
OF_THE_APP := $(addprefix sinkui/,features inputs launch live shell specs)
test-quick: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 -m "not slow" $(addprefix --ignore=tests/,browser $(OF_THE_APP)) $(ARGS)

# All the tests, with the lowest version of each dependency that pyproject.toml allows.
test-lowest: .venv/.lowest
	.venv/lowest/bin/python -m pytest $(ARGS)

# The only target that needs Node.
check: .venv/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --no-install biome ci --colors=off --error-on-warnings
	npx --no-install tsc

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

.venv/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	@touch $@

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

# With uv, whose cache then also serves the lowest versions and the trial of the wheel.
.venv/.dev: pyproject.toml | $(BIN)/uv
	$(BIN)/uv --quiet pip install --python .venv --editable '.[dev]'
	@touch $@ .venv/.app

.venv/.bench: .venv/.dev
	$(BIN)/uv --quiet pip install --python .venv --editable '.[dev,bench]'
	@touch $@

.venv/.lowest: .venv/.dev
	$(BIN)/uv --quiet venv --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv --quiet pip compile --python .venv/lowest --resolution lowest-direct --no-deps pyproject.toml > $@.txt
	$(BIN)/uv --quiet pip install --python .venv/lowest --constraints $@.txt --editable '.[dev]'
	@touch $@
