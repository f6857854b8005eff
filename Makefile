# Each target sets up what it needs in .venv, from the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
# uv is many times faster, but only pip knows of a mirror that is set in pip's configuration.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python \
	-c constraints.txt -e $(1) || $(PIP) install -c constraints.txt -e $(1)

.PHONY: demo test drills lint constraints

demo: .venv/.product
	$(BIN)/windsieve demo

test: .venv/.tools
	$(BIN)/pytest -n 2 --dist loadfile -m "not drill"

# Real servers, schedules, kills and a full disk: slow, so apart from the other tests.
drills: .venv/.tools
	$(BIN)/pytest -m drill

# mypy and import-linter must see the root folders inside the package, so they get a tree of links.
lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/sqlfluff lint sql
	rm -rf build/lint && mkdir -p build/lint/windsieve
	cd build/lint/windsieve && ln -s ../../../src/windsieve/* $(addprefix ../../../,flows tasks sql deployments) .
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache
	cd build/lint && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache

constraints: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate pyproject.toml -o constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(PIP) install uv==0.13.15

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.)
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,".[dev]")
	touch $@
