# The CUDA back end. See docs/gpu.md.

CUDA_WORKDIR ?= $(abspath build/cuda)
CUDA_SOURCES := $(wildcard kernels/cuda/device/*)
CUDA_MODULES := $(wildcard kernels/cuda/device/*.cu)
CUDA_PTX := $(CUDA_MODULES:kernels/cuda/device/%.cu=kernels/cuda/%.ptx)
CUDA_STANDIN := $(CUDA_WORKDIR)/standin/libcuda.so.1
CUDA_ENV := export GO='$(GO)' SCANSTAT_TOOLS='$(TOOLS)' SCANSTAT_GO_TAGS= && \
	eval "$$(sh kernels/cuda/build-env.sh '$(CUDA_WORKDIR)')"

# Another major version of clang writes other PTX.
CUDA_CLANG ?= clang-19
# The bits of floating-point results depend on these, on the host as on the device.
CUDA_FLAGS := -std=c++17 -O2 -Wall -Werror -ffp-contract=off -fno-strict-aliasing

NVCC_VERSION := 12.6.85
NVCC_SHA256 := d75d9d74599f4d7c0865df19ed21b739e6cb77a6497a3f73d6f61e8038a765e4
PTXAS ?= $(TOOLS)/cuda-nvcc-$(NVCC_VERSION)/ptxas

.PHONY: bench-cuda-start generate-cuda test-cuda test-ptx bench-ptx check-ptx lint-cuda cuda-clang

build-cli: override GO := $(CUDA_ENV) && GOFLAGS="$$($(GO) env GOFLAGS) $${SCANSTAT_GO_TAGS:+-tags=$$SCANSTAT_GO_TAGS}" $(GO)

ifeq ($(shell uname -sm),Linux x86_64)
generate: generate-cuda
test: test-cuda test-ptx
lint: lint-cuda
check-generated: check-ptx
endif

test-cuda: build-cli $(CUDA_STANDIN)
	$(CUDA_ENV) && sh kernels/cuda/testdata/run.sh build/scanstat $(dir $(CUDA_STANDIN))

bench-cuda-start: build-cli $(CUDA_STANDIN)
	@sh kernels/cuda/testdata/slow-start.sh build/scanstat $(dir $(CUDA_STANDIN))

lint-cuda: | $(GOLANGCI_LINT)
	$(CUDA_ENV) && $(GOLANGCI_LINT) run --build-tags "$$SCANSTAT_GO_TAGS" ./kernels/cuda/... ./engine/...

# Starts the recipe of a stand-in driver, to which the kernels are added.
STANDIN_SOURCES := $(wildcard kernels/cuda/testdata/standin/*)
BUILD_STANDIN = { command -v $(CXX) >/dev/null || mk/apt-install.sh g++; } && mkdir -p $(@D) && \
	$(CUDA_ENV) && eval "set -- $${CGO_CFLAGS-}" && \
	$(CXX) "$$@" $(CUDA_FLAGS) -g0 -Wno-unknown-pragmas -fPIC -shared -fvisibility=hidden -fcf-protection=none \
	-Ikernels/cuda/testdata/standin -o $@ $(filter %.cpp,$(STANDIN_SOURCES))

$(CUDA_STANDIN): $(CUDA_SOURCES) $(STANDIN_SOURCES)
	$(BUILD_STANDIN) -x c++ $(CUDA_MODULES)

# Stand-in drivers that run the PTX, translated to C++: as it is, and with a constant changed.
PTX_TRUE := $(CUDA_WORKDIR)/ptx
PTX_ALTERED := $(CUDA_WORKDIR)/ptx-altered
PTX_TOOLS := $(wildcard kernels/cuda/internal/ptx2cpp/* kernels/cuda/testdata/ptx/*.h kernels/cuda/testdata/ptx/*.cpp)

test-ptx: $(PTX_TRUE)/libcuda.so.1 $(PTX_ALTERED)/libcuda.so.1
	$(CUDA_ENV) && sh kernels/cuda/testdata/ptx/test.sh $(PTX_TRUE) $(PTX_ALTERED) $(CUDA_PTX)

bench-ptx: build-cli $(PTX_TRUE)/libcuda.so.1 $(PTXAS)
	@sh kernels/cuda/testdata/ptx/bench.sh build/scanstat $(PTX_TRUE) $(PTXAS) $(CUDA_PTX)

$(PTX_TRUE)/modules.ptx: $(CUDA_PTX)
	mkdir -p $(@D)
	cat $^ >$@

# The constant is π/2, in the sine that normal cells are drawn with.
$(PTX_ALTERED)/modules.ptx: $(CUDA_PTX)
	mkdir -p $(@D)
	sed s/0f3FC90FDB/0f3FC90FDC/ $^ >$@

$(PTX_TRUE)/libcuda.so.1 $(PTX_ALTERED)/libcuda.so.1: %/libcuda.so.1: %/modules.ptx $(PTX_TOOLS) $(STANDIN_SOURCES)
	$(GO) run ./kernels/cuda/internal/ptx2cpp $< >$*/modules.cpp
	$(BUILD_STANDIN) -O1 -fwrapv -Wno-unused -Ikernels/cuda/testdata/ptx $*/modules.cpp kernels/cuda/testdata/ptx/counts.cpp

cuda-clang:
	@command -v $(CUDA_CLANG) >/dev/null || mk/apt-install.sh clang-19

CUDA_COMPILE := $(CUDA_CLANG) -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-gpu-arch=sm_50 --cuda-feature=+ptx63 \
	-Wno-unknown-cuda-version -fcuda-short-ptr -mllvm -nvptx-short-ptr $(CUDA_FLAGS) -fno-verbose-asm -fno-ident -S

source_of = $(1:kernels/cuda/%.ptx=kernels/cuda/device/%.cu)

generate-cuda: cuda-clang
	$(foreach ptx,$(CUDA_PTX),$(CUDA_COMPILE) $(call source_of,$(ptx)) -o $(ptx) &&) true

check-ptx: cuda-clang $(PTXAS)
	@$(foreach ptx,$(CUDA_PTX),$(CUDA_COMPILE) $(call source_of,$(ptx)) -o - | cmp -s - $(ptx) &&) true || \
		{ echo "the PTX is out of date; run make generate-cuda" >&2; exit 1; }
	$(foreach ptx,$(CUDA_PTX),sh kernels/cuda/testdata/assemble.sh $(PTXAS) $(ptx) &&) true

$(PTXAS):
	mkdir -p $@.download
	python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: --dest $@.download \
		nvidia-cuda-nvcc-cu12==$(NVCC_VERSION)
	sha256sum $@.download/*.whl | grep -q '^$(NVCC_SHA256) '
	python3 -m zipfile -e $@.download/*.whl $@.download
	install $@.download/nvidia/cuda_nvcc/bin/ptxas $@
	rm -rf $@.download
