PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# Idle threads of these libraries spin, and take the cores from the other tests.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 TF_NUM_INTRAOP_THREADS=1 TF_NUM_INTEROP_THREADS=1

.PHONY: train test test-lowest lint wheel-check

train: $(VENV)/.installed
	$(BIN)/tetris-ne train $(ARGS)

# Three workers keep two cores busy, since many tests wait for other processes.
# Those start twice as fast from bytecode, which some machines are set not to write.
test: $(VENV)/.installed-dev
	PYTHONDONTWRITEBYTECODE= $(ONE_THREAD) $(BIN)/pytest -n 3 --dist worksteal $(ARGS)

# The same tests on the lowest version of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(VENV)/lowest
	$(PYTHON) .ci/lowest.py >$(VENV)/lowest/constraints.txt
	$(VENV)/lowest/bin/pip install --quiet -c $(VENV)/lowest/constraints.txt --editable ".[cluster]" hypothesis ipykernel nbclient omegaconf pandas pytest pytest-xdist
	$(VENV)/lowest/bin/pytest -n 2 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict tetris_ne
	$(BIN)/lint-imports --no-cache --no-logo

wheel-check: $(VENV)/.installed-dev
	bash .ci/check-wheel $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
