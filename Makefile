PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench sweep study docs clean

demo: .venv/.installed
	$(BIN)/portes test sample_data/air_passengers.csv --transform log --model sample_data/airline.yaml

test: lint
	$(BIN)/pytest -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# An installed wheel has its bytecode, so the checkout is timed with it too.
bench: .venv/.installed
	$(BIN)/python -m compileall -q portes_cli
	$(BIN)/python -m benchmarks.speed

sweep: .venv/.installed
	$(BIN)/python -m benchmarks.sweep

study: .venv/.installed
	$(BIN)/python -m benchmarks.study

docs: .venv/.installed-dev
	$(BIN)/python -m docs.generate

clean:
	rm -rf .venv dist .mypy_cache .pytest_cache .ruff_cache .hypothesis .import_linter_cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q portes_cli
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q portes_cli
	touch $@ .venv/.installed
