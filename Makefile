PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo docs test test-mesh lint benchmark

demo: $(VENV)/ready
	$(BIN)/epw solve examples/room.obj --frequency 250 --source 1.3,1.1,1.2 --wall all=0.1 \
		--receivers examples/seats.csv --plot demo.png

docs: $(VENV)/ready
	$(BIN)/pip install --quiet --editable ".[docs]"
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet docs build/site
	@echo "Open build/site/index.html"

test: $(VENV)/ready
	OMP_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 8 --dist worksteal

test-mesh:
	$(PYTHON) -m venv $(VENV)/mesh
	$(VENV)/mesh/bin/pip install --quiet --editable ".[mesh]" pytest meshio
	$(VENV)/mesh/bin/pytest -q tests/io/test_meshes.py tests/io/test_surfaces.py tests/io/test_models.py

lint: $(VENV)/ready
	$(BIN)/pip install --quiet ruff mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/ready
	$(BIN)/pip install --quiet ngsolve
	$(BIN)/pip install --quiet mkl || echo "No MKL here, so NGSolve takes its own, slower solver"
	$(BIN)/python -m benchmarks all

$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@
