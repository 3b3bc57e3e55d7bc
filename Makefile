# The targets are described in book/manual/rerun.md.

PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadscope
QUICK_TESTS := tests/algebra tests/proof tests/soil tests/lab/cli tests/lab/fit \
	tests/lab/reading/test_columns.py tests/lab/reading/test_reading.py \
	tests/lab/output/test_fit_json.py tests/lab/output/test_report.py \
	tests/runs/test_paper_run.py tests/book/test_readme.py tests/book/test_reference.py \
	$(filter-out tests/test_project.py tests/test_wheel.py,$(wildcard tests/test_*.py))
PYSR_VERSIONS := 1.5.10 2.7.2

# A local copy of the authors' measurements replaces the download.
ifneq ($(wildcard ../shared/data/paper),)
export PCSR_DATA_DIR ?= $(abspath ../shared/data/paper)
export PCSR_OFFLINE ?= 1
endif
ifneq ($(wildcard ../shared/data/unsoda/unsoda.json),)
export PCSR_UNSODA ?= $(abspath ../shared/data/unsoda/unsoda.json)
endif
ifneq ($(wildcard ../shared/data/montana),)
export PCSR_MONTANA ?= $(abspath ../shared/data/montana)
endif
ifneq ($(wildcard ../shared/data/germany),)
export PCSR_GERMANY ?= $(abspath ../shared/data/germany)
endif
ifneq ($(wildcard ../shared/data/sources),)
export PCSR_SOURCES ?= $(abspath ../shared/data/sources)
endif
ifneq ($(wildcard ../shared/data/multimodal/unsatfit),)
export PCSR_MULTIMODAL ?= $(abspath ../shared/data/multimodal/unsatfit)
endif
ifneq ($(wildcard ../shared/data/multimodal/mercury),)
export PCSR_MERCURY ?= $(abspath ../shared/data/multimodal/mercury)
endif
ifneq ($(wildcard ../shared/data/other_curves/shape_benchmark.json),)
export PCSR_LAWS ?= $(abspath ../shared/data/other_curves/shape_benchmark.json)
endif

.PHONY: book pdf pysr lint check test bench results pysr-results notebooks constraints

book: .venv/has-book
	$(BIN)/pcsr reproduce $(if $(ALL),--all)

pdf: .venv/has-pdf
	$(BIN)/python -m book._tools.pdf $(if $(CHROMIUM),--browser "$(CHROMIUM)")

pysr: .venv/has-core
	$(BIN)/python -m pcsr._search.pysr

lint: .venv/has-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

check: lint
	$(PYTEST) --doctest-modules pcsr pcsr_lab
	$(PYTEST) $(QUICK_TESTS)

test: lint .venv/pysr-source
	$(PYTEST) --doctest-modules pcsr pcsr_lab
	$(PYTEST) --nbval --nbval-current-env tests notebooks

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

results: .venv/has-book
	$(BIN)/python -m book._tools.refresh results

pysr-results: pysr
	$(BIN)/python -m benchmarks.pysr_searches $(if $(SEED),--seed $(SEED))

notebooks: .venv/has-book
	$(BIN)/python -m book._tools.refresh notebooks $(ONLY)

# Pins the newest versions that fit pyproject.toml.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --editable '.[test,bench]'
	build/pins/bin/pip freeze --all --exclude-editable --exclude pip --exclude setuptools \
		> build/pins/constraints.txt
	mv build/pins/constraints.txt constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pcsr needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	@touch $@

.venv/has-book .venv/has-pdf .venv/has-test .venv/has-bench: .venv/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[$*]'
	@touch $@

# The tests read PySR's source. It is kept off the import path: importing it downloads Julia.
.venv/pysr-source: $(PYSR_VERSIONS:%=.venv/pysr-source/%)

.venv/pysr-source/%: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-compile \
		--target $@ pysr==$*
