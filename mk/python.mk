# The Python package, and the test that all fronts agree. See docs/python.md.

PYTHON ?= python3
PYTHON_PROJECT := bindings/python
PYTHON_DIST := build/python
# Named after its requirements, so that checkouts which differ can share the cache.
PYTHON_ENV := $(abspath $(TOOLS))/python-$(firstword $(shell cksum <$(PYTHON_PROJECT)/requirements-dev.txt))
PYTEST := $(PYTHON_ENV)/bin/python -m pytest -p no:cacheprovider --quiet -rsfE
PYTEST_SELECTION ?= -m 'not slow'
PYTHON_SETTINGS = GO='$(GO)' SCANSTAT_TOOLS='$(abspath $(TOOLS))' SCANSTAT_CUDA_WORKDIR='$(CUDA_WORKDIR)'
RUFF_OPTIONS := --no-cache --config $(PYTHON_PROJECT)/ruff.toml

# Starts a recipe line: installs the wheel under $$prefix, which lies outside the checkout and is
# removed when the line ends.
WITH_WHEEL = prefix=$$(mktemp -d) && trap 'rm -rf "$$prefix"' EXIT && \
	$(PYTHON_ENV)/bin/pip install --quiet --no-deps --target "$$prefix/python" $(PYTHON_DIST)/*.whl && \
	export PYTHONPATH="$$prefix/python"

.PHONY: python-package test-python test-python-all test-fronts lint-python format-python bench-python

test: test-python test-fronts
lint: lint-python

$(PYTHON_ENV)/installed:
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || mk/apt-install.sh python3-venv
	$(PYTHON) -m venv --clear $(PYTHON_ENV)
	$(PYTHON_ENV)/bin/pip install --quiet -r $(PYTHON_PROJECT)/requirements-dev.txt
	touch $@

# The wheel is built from the sdist, which shows that the sdist is whole.
python-package: $(PYTHON_ENV)/installed
	rm -rf $(PYTHON_DIST)
	$(PYTHON_SETTINGS) $(PYTHON_ENV)/bin/python -m build --no-isolation --outdir $(PYTHON_DIST) $(PYTHON_PROJECT)

test-python: python-package build-c-faults
	$(WITH_WHEEL) && $(PYTHON_SETTINGS) SCANSTAT_DIST='$(abspath $(PYTHON_DIST))' \
		SCANSTAT_FAULTY_LIBRARY='$(abspath build/faults/libscanstat.so.0)' \
		$(PYTEST) $(PYTEST_SELECTION) $(PYTHON_PROJECT)/tests

# Adds the installs from the sdist and from a git URL, which takes what is committed.
test-python-all:
	$(MAKE) test-python PYTEST_SELECTION=

# -o keeps the inner make from building again what this one has.
test-fronts: python-package r-package build-cli build-c
	$(WITH_WHEEL) && \
		$(MAKE) -o r-package -o build-cli -o build-c install-c-test install-r-test PREFIX="$$prefix" && \
		CC='$(CC)' SCANSTAT_PREFIX="$$prefix" $(PYTEST) tests/docs tests/fronts tests/images tests/surface

lint-python: $(PYTHON_ENV)/installed
	$(PYTHON_ENV)/bin/ruff check $(RUFF_OPTIONS) .
	$(PYTHON_ENV)/bin/ruff format $(RUFF_OPTIONS) --diff .
	cd $(PYTHON_PROJECT) && $(PYTHON_ENV)/bin/mypy --strict --cache-dir $(PYTHON_ENV)/mypy-cache src
	cd $(PYTHON_PROJECT) && $(PYTHON_ENV)/bin/mypy --strict --cache-dir $(PYTHON_ENV)/mypy-cache-windows --platform win32 src

format-python: $(PYTHON_ENV)/installed
	$(PYTHON_ENV)/bin/ruff check $(RUFF_OPTIONS) --fix-only .
	$(PYTHON_ENV)/bin/ruff format $(RUFF_OPTIONS) .

bench-python: python-package
	$(GO) build -trimpath -o build/gocalls ./$(PYTHON_PROJECT)/bench/gocalls
	$(WITH_WHEEL) && $(PYTHON_ENV)/bin/python $(PYTHON_PROJECT)/bench/overhead.py build/gocalls && \
		$(PYTHON_ENV)/bin/python $(PYTHON_PROJECT)/bench/workers.py
