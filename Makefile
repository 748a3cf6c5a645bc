# Each target works alone on a fresh machine: it makes .venv and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmarks validation

demo: .venv/installed-product
	$(BIN)/reduce run configs/diffuser.toml --out reports/diffuser

test: .venv/installed-test
	$(BIN)/pytest -q -n auto

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-bench
	$(BIN)/python -m benchmarks speed

validation: .venv/installed-bench
	$(BIN)/python -m benchmarks validation

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed-product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
