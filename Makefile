PYTHON ?= python3
BIN := .venv/bin

KERNEL := portes_cli/kernel/build.py

.PHONY: demo test lint kernel sanitize dist bench signals sweep study docs clean

demo: kernel
	$(BIN)/portes check sample_data/air_passengers.csv --follow

test: lint kernel
	$(BIN)/pytest -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Rebuilds after an edit. On a machine with no compiler, it takes one from PyPI.
kernel: .venv/.installed
	@needs=$$($(BIN)/python $(KERNEL) --needs) && { [ -z "$$needs" ] || $(BIN)/python -m pip install --quiet "$$needs"; }
	$(BIN)/python $(KERNEL)

# The kernel's and the models' tests under the address and undefined-behaviour sanitizers. Needs GCC on Linux.
sanitize: .venv/.installed-dev
	CC=gcc $(BIN)/python $(KERNEL) --output build/sanitized.so --flags '-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'
	PORTES_KERNEL=$(CURDIR)/build/sanitized.so LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 $(BIN)/pytest -n auto --capture=sys tests/kernel tests/models

# The sdist, and from it a wheel for each system, all on this machine.
dist: .venv/.installed-dist
	rm -rf dist build/sdist
	$(BIN)/python -m hatchling build -t sdist
	mkdir -p build/sdist && tar -xzf dist/*.tar.gz -C build/sdist --strip-components 1
	cd build/sdist && for system in $$($(CURDIR)/$(BIN)/python hatch_build.py); do \
		PORTES_PLATFORM=$$system $(CURDIR)/$(BIN)/python -m hatchling build -t wheel -d $(CURDIR)/dist || exit 1; \
	done
	$(BIN)/python -m twine check --strict dist/*

# An installed wheel has its bytecode, so the checkout is timed with it too.
bench: .venv/.installed-peers kernel
	$(BIN)/python -m compileall -q portes_cli
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.scaling

signals: kernel
	$(BIN)/python -m benchmarks.signals

sweep: kernel
	$(BIN)/python -m benchmarks.sweep

study: kernel
	$(BIN)/python -m benchmarks.study

docs: .venv/.installed-dev kernel
	$(BIN)/python -m docs.generate

clean:
	rm -rf .venv build dist portes_cli/kernel/libportes.* .mypy_cache .pytest_cache .ruff_cache .hypothesis .import_linter_cache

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

.venv/.installed-dist: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet hatchling twine ziglang
	touch $@

.venv/.installed-peers: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[peers]'
	touch $@ .venv/.installed
