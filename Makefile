# A file in mk/ can add to build, test or lint by giving it a prerequisite:
#
#	test: test-python
#	test-python: build
#		...

GO ?= go
# Builds in other folders, such as the Python and R packages', then share Go's cache.
export GOFLAGS := $(shell $(GO) env GOFLAGS) -trimpath
GOLANGCI_LINT_VERSION := v2.15.0
TOOLS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/scanstat/tools
GOLANGCI_LINT ?= $(TOOLS)/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
GENERATOR := kernels/cpu/gen
# Go's own limit of ten minutes a package is too close on a slow or busy machine.
TEST_TIMEOUT := 25m

.PHONY: build test lint clean generate check-generated
.PHONY: system-tools build-cli test-go test-race test-portable lint-format lint-vet lint-golangci

build: build-cli
test: system-tools test-go
lint: lint-format lint-vet lint-golangci

system-tools:
	@{ command -v $(CC) && python3 -c 'import ensurepip, pip'; } >/dev/null 2>&1 || \
		mk/apt-install.sh build-essential python3-pip python3-venv

build-cli:
	$(GO) build -trimpath -o build/scanstat ./cmd/scanstat

test-go:
	$(GO) test -timeout $(TEST_TIMEOUT) ./...

# The packages that start goroutines, and the engine, which runs every worker on them.
test-race:
	$(GO) test -timeout $(TEST_TIMEOUT) -race -short ./cgo/... ./engine ./engine/internal/runner ./engine/internal/sums

# Without assembly, and without a C compiler.
test-portable:
	$(GO) test -tags purego -short ./kernels/... ./engine
	CGO_ENABLED=0 $(GO) build -o /dev/null ./cmd/scanstat

lint-format:
	@unformatted=$$("$$($(GO) env GOROOT)/bin/gofmt" -l .) && test -z "$$unformatted" || \
		{ echo "run gofmt -w on:" $$unformatted >&2; exit 1; }

lint-vet:
	$(GO) vet ./...
	cd $(GENERATOR) && $(GO) vet ./...

lint-golangci: | $(GOLANGCI_LINT)
	$(GOLANGCI_LINT) run

$(GOLANGCI_LINT):
	GOBIN=$(abspath $(@D)) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

generate:
	cd $(GENERATOR) && $(GO) run . -out ..

# Checksums, unlike git diff, also work in a tarball or beside uncommitted edits.
KERNEL_CHECKSUMS := find kernels -type f -exec cksum {} + | sort
check-generated:
	@before=$$($(KERNEL_CHECKSUMS)) && $(MAKE) --no-print-directory generate && \
		{ test "$$before" = "$$($(KERNEL_CHECKSUMS))" || \
		{ echo "the generated code was out of date; commit what make generate wrote" >&2; exit 1; }; }

clean:
	rm -rf build

-include $(sort $(wildcard mk/*.mk))
