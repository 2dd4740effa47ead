PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: book paper test lint bench lab clean

book: $(VENV)/.book  ## every chapter, on small samples, into _build/html
	$(BIN)/protocircle book --out _build

paper: $(VENV)/.book  ## the same at the paper's sizes
	$(BIN)/protocircle book --out _build --full

test: $(VENV)/.dev
	$(BIN)/python -m pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ONLY)

lab: $(VENV)/.lab
	$(BIN)/jupyter lab chapters

clean:
	rm -rf _build

$(VENV)/.book: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing into $(VENV); this takes a minute or two."
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.lab: $(VENV)/.%: $(VENV)/.book
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
