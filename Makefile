PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-mesh lint benchmark

demo: $(VENV)/ready
	$(BIN)/epw fit --kappa 5 --source 2,0,0

test: $(VENV)/ready
	OMP_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 8 --dist worksteal

test-mesh:
	$(PYTHON) -m venv $(VENV)/mesh
	$(VENV)/mesh/bin/pip install --quiet --editable ".[mesh]" pytest
	$(VENV)/mesh/bin/pytest -q tests/io/test_meshes.py tests/io/test_surfaces.py

lint: $(VENV)/ready
	$(BIN)/pip install --quiet ruff mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/ready
	$(BIN)/python -m benchmarks

$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@
