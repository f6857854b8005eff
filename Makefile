# Each target sets up what it needs in .venv, from the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
LOWEST_EXTRAS := ".[test,notebook]"
PIP := -m pip --disable-pip-version-check --quiet
PYTEST := -m pytest -n 2 --dist loadfile -m "not drill"
COMPILE := $(BIN)/uv pip compile --quiet --python-version 3.11 --no-header --no-annotate pyproject.toml
LEANING := test_examples.py farm/test_frames.py \
	cli/test_files.py config export quality readers test_api.py accounts/test_time.py \
	$(addprefix cleaning/test_,changes.py snapshot.py) $(addprefix reports/test_,scatter.py kept_figures.py) \
	$(addprefix store/test_,day_digests.py derived_tables.py) flows/test_network.py
# $(call install,VENV,CONSTRAINTS,TARGET). uv is many times faster, but only pip knows of a mirror
# that is set in pip's configuration.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python $(1)/bin/python -c $(2) -e $(3) \
	|| $(1)/bin/python $(PIP) install -c $(2) -e $(3)

.PHONY: demo test test-lowest drills lint constraints

demo: .venv/.product
	$(BIN)/windsieve demo

test: .venv/.tools
	$(BIN)/python $(PYTEST)

# The tests that lean most on libraries, on the lowest version of each that pyproject.toml allows.
test-lowest: $(LOWEST)/.tools
	$(LOWEST)/bin/python $(PYTEST) $(addprefix tests/,$(LEANING))

# Real servers, schedules, kills, a full disk and further cases: slow, so apart from the other tests.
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
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache/win32 --platform win32
	cd build/lint && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache

constraints: $(BIN)/uv
	$(COMPILE) --universal --extra dev -o constraints.txt
	$(COMPILE) --resolution lowest-direct --extra test --extra notebook -o constraints-lowest.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP) install uv==0.13.15

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.venv,constraints.txt,.)
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.venv,constraints.txt,".[dev]")
	touch $@

$(LOWEST)/.tools: pyproject.toml constraints-lowest.txt | $(BIN)/uv
	$(PYTHON) -m venv $(LOWEST)
	$(call install,$(LOWEST),constraints-lowest.txt,$(LOWEST_EXTRAS))
	touch $@
