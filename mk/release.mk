# The packages of a release, and the tests of what users install. See docs/development.md.
# They compile everything for five systems, which is too slow for make test.
# It uses the names of python.mk and r.mk, which make reads first.

DIST := build/dist
# For fewer systems: make dist SYSTEMS="linux-x86_64 windows-x86_64"
SYSTEMS ?=
DIST_ENV := $(abspath $(TOOLS))/dist-$(firstword $(shell cksum <tools/release/requirements.txt))

.PHONY: dist mingw test-dist test-windows

$(DIST_ENV)/installed: | system-tools
	$(PYTHON) -m venv --clear $(DIST_ENV)
	$(DIST_ENV)/bin/pip install --quiet -r tools/release/requirements.txt
	touch $@

mingw:
	@command -v x86_64-w64-mingw32-gcc >/dev/null || mk/apt-install.sh gcc-mingw-w64-x86-64-win32

dist: $(DIST_ENV)/installed mingw r-package
	rm -rf $(DIST)
	$(PYTHON_SETTINGS) PYTHONPATH=$(PYTHON_PROJECT) $(DIST_ENV)/bin/python tools/release/main.py \
		$(SCANSTAT_VERSION) $(R_TARBALL) $(DIST) $(if $(SYSTEMS),--only $(SYSTEMS))
	ls -lh $(DIST)

# make -o dist test-dist tests the packages that are there already.
test-dist: dist $(PYTHON_ENV)/installed r-test-tools $(CUDA_STANDIN)
	@{ command -v git && command -v qemu-aarch64 && test -f /usr/aarch64-linux-gnu/include/stdio.h && \
		command -v aarch64-linux-gnu-gcc; } >/dev/null || \
		mk/apt-install.sh git qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
	$(PYTHON_SETTINGS) SCANSTAT_CUDA_STANDIN='$(dir $(CUDA_STANDIN))' $(PYTEST) tests/release/test_routes.py

# JavaCPP publishes a build of CPython for Windows, which needs no installer.
# Its optional module _wmi crashes Wine 8.
WINDOWS_PYTHON_ARTIFACT := org.bytedeco:cpython:3.12.1-1.5.10:jar:windows-x86_64
WINDOWS_PYTHON_SHA256 := e69bc4491c311e19ea7169bafc5efbbe03b980d69c6962b049daf1fcb4913391
WINDOWS_PYTHON := $(abspath $(TOOLS))/windows-python-$(firstword $(shell cksum <tests/release/requirements-windows.txt))

$(WINDOWS_PYTHON)/installed: | $(PYTHON_ENV)/installed
	@command -v mvn >/dev/null || mk/apt-install.sh maven
	rm -rf $(@D) && mkdir -p $(@D)
	cd $(@D) && mvn --quiet --batch-mode dependency:copy -Dartifact=$(WINDOWS_PYTHON_ARTIFACT) -DoutputDirectory=.
	sha256sum $(@D)/*.jar | grep -q '^$(WINDOWS_PYTHON_SHA256) '
	$(PYTHON) -m zipfile -e $(@D)/*.jar $(@D)/jar
	mv $(@D)/jar/org/bytedeco/cpython/windows-x86_64 $(@D)/home
	rm -r $(@D)/jar $(@D)/*.jar $(@D)/home/lib/test $(@D)/home/lib/_wmi.pyd
	$(PYTHON_ENV)/bin/pip install --quiet --no-warn-conflicts --no-compile --only-binary :all: --platform win_amd64 --python-version 3.12 \
		--target $(@D)/home/lib/site-packages -r tests/release/requirements-windows.txt
	touch $@

# Linux's command gives the expected answers.
test-windows: SYSTEMS = $(if $(filter dist test-dist,$(MAKECMDGOALS)),,linux-x86_64 windows-x86_64)
test-windows: dist $(PYTHON_ENV)/installed $(WINDOWS_PYTHON)/installed mingw c-test-tools
	@command -v wine >/dev/null || mk/apt-install.sh wine wine64
	GO='$(GO)' SCANSTAT_WINDOWS_PYTHON='$(WINDOWS_PYTHON)/home' $(PYTEST) tests/release/test_windows.py

ACTIONLINT_VERSION := v1.7.12
ACTIONLINT ?= $(TOOLS)/actionlint-$(ACTIONLINT_VERSION)/actionlint
CITATION_ENV := $(abspath $(TOOLS))/citation-$(firstword $(shell cksum <tools/release/requirements-citation.txt))

.PHONY: lint-workflows lint-citation lint-release vet-windows

lint: lint-workflows lint-citation lint-release

$(ACTIONLINT):
	GOBIN=$(abspath $(@D)) $(GO) install github.com/rhysd/actionlint/cmd/actionlint@$(ACTIONLINT_VERSION)

# It would use these two only where they happen to be installed.
lint-workflows: | $(ACTIONLINT)
	$(ACTIONLINT) -shellcheck= -pyflakes= .github/workflows/*.yml

$(CITATION_ENV)/installed: | system-tools
	$(PYTHON) -m venv --clear $(CITATION_ENV)
	$(CITATION_ENV)/bin/pip install --quiet -r tools/release/requirements-citation.txt
	touch $@

lint-citation: $(CITATION_ENV)/installed
	$(CITATION_ENV)/bin/cffconvert --validate
	grep -qx 'version: $(SCANSTAT_VERSION)' CITATION.cff

lint-release: $(PYTHON_ENV)/installed
	MYPYPATH=$(PYTHON_PROJECT) $(PYTHON_ENV)/bin/mypy --strict --follow-imports=silent \
		--cache-dir $(PYTHON_ENV)/mypy-cache-release tools/release

# The part of test-windows that is quick enough for every change: the Go code and its tests compile.
vet-windows:
	CGO_ENABLED=0 GOOS=windows $(GO) vet ./cmd/... ./engine/...
