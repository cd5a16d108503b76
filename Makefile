# Needs Python 3.11 or later and a C++17 compiler; pip fetches the rest.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(wildcard lvm/engine/kernel/*)

.PHONY: demo test lint notebooks

demo: $(VENV)/.installed
	$(BIN)/lvm-reliability analyze --example ship-both-ties-full

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

notebooks: $(VENV)/.installed-test
	$(BIN)/python notebooks/execute.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# Editable, because Python started in this folder would find the sources without their kernel.
$(VENV)/.installed: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

# The packages of one extra, read from pyproject.toml so that the kernel is not built again.
$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --requirement $@.txt
	@touch $@
