PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
NODE_BIN := $(VENV)/node/node_modules/.bin
# Idle threads of these libraries spin, and take the cores from the other tests.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 TF_NUM_INTRAOP_THREADS=1 TF_NUM_INTEROP_THREADS=1
# Fresh memory is slow in a virtual machine, so glibc keeps what is freed, and in large pages.
FEW_PAGE_FAULTS := GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=268435456
# tests/conftest.py makes the groups, and puts them in order.
IN_GROUPS := --dist loadgroup --no-loadscope-reorder

.PHONY: train test test-quick test-lowest lint lint-page wheel-check

train: $(VENV)/.installed
	PYTHONDONTWRITEBYTECODE= $(BIN)/tetris-ne train $(ARGS)

# The processes that tests start are twice as quick from bytecode, which some machines do not write.
test: $(VENV)/.installed-dev
	PYTHONDONTWRITEBYTECODE= $(ONE_THREAD) $(FEW_PAGE_FAULTS) $(BIN)/pytest -n auto $(IN_GROUPS) -rs $(ARGS)

# Rules and arithmetic, without TensorFlow, a browser or whole runs.
QUICK := method/test_least_squares method/test_rivals method/test_policy_iteration \
	method/test_module_search evaluation/test_statistics evaluation/test_compare \
	studies/test_over_seeds games/tetris/rules/test_rules games/tetris/rules/test_scoring \
	games/tetris/rules/test_hold games/tetris/rules/test_nes_pieces games/tetris/network/test_genes \
	games/tetris/training/test_trajectories games/tetris/training/test_value_network \
	games/twenty48/test_play
test-quick:
	$(MAKE) test ARGS="$(QUICK:%=tests/%.py) -k 'not tensorflow' $(ARGS)"

# The same tests on the lowest version of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(VENV)/lowest
	$(PYTHON) .ci/lowest.py >$(VENV)/lowest/constraints.txt
	$(VENV)/lowest/bin/pip install --quiet -c $(VENV)/lowest/constraints.txt --editable ".[cluster]" hypothesis ipykernel nbclient omegaconf pandas playwright py-fumen-py pytest pytest-xdist
	$(VENV)/lowest/bin/pytest -n 2 $(IN_GROUPS) $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict tetris_ne
	$(BIN)/lint-imports --no-cache --no-logo

# Only this needs Node.
lint-page: $(VENV)/node/.installed
	$(NODE_BIN)/biome check --error-on-warnings
	$(NODE_BIN)/tsc --project jsconfig.json

wheel-check: $(VENV)/.installed-dev
	bash .ci/check-wheel $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Bytecode for all of TensorFlow would take half of the time. Python writes what it needs later.
$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

$(VENV)/node/.installed:
	npm install --prefix $(VENV)/node --no-audit --no-fund @biomejs/biome@~2.6 typescript@~5.9
	touch $@
