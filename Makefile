PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
QIM := $(BIN)/qim
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable

# Only the modules that are imported get compiled, on first use, so Python must be allowed to keep their bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench clean

demo: $(VENV)/.has-qim
	$(QIM) check circuits/*.yaml
	$(QIM) draw circuits/qft.yaml
	$(QIM) draw circuits/teleport.yaml
	$(QIM) simulate circuits/repeat_until_success.yaml --shots 100000
	$(QIM) compile circuits/adder.qasm --device circuits/five_qubits.device.yaml --to qasm3 | \
		$(QIM) simulate - --noise circuits/noise.yaml --exact
	$(QIM) qaoa --graph circuits/petersen.yaml -p 2
	$(QIM) vqe --hamiltonian circuits/h2.yaml

test: $(VENV)/.has-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --num-workers auto

# ONLY=startup runs one file of tests/benchmarks. The sources are compiled first, as an installed package's are.
bench: $(VENV)/.has-bench
	$(BIN)/python -m compileall -q qimaera_cli
	$(BIN)/python -m tests.benchmarks $(ONLY)

clean:
	rm -rf $(VENV) .mypy_cache .ruff_cache .pytest_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-qim: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

# One marker for each extra of pyproject.toml that is installed.
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
