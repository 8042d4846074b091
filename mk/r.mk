# The R package. See docs/r.md.

R_TARBALL := build/scanstat_$(SCANSTAT_VERSION).tar.gz
R_SETTINGS = GO='$(GO)' SCANSTAT_CUDA_WORKDIR='$(CUDA_WORKDIR)'

.PHONY: r-tools r-test-tools r-package install-r-test test-r lint-r bench-r

test: test-r
lint: lint-r

# Given several names, find.package only warns of a missing one.
r-tools:
	@command -v pandoc >/dev/null && \
		Rscript -e 'for (name in c("knitr", "lintr", "rmarkdown", "testthat", "withr")) find.package(name)' 2>/dev/null || \
		mk/apt-install.sh r-base-core pandoc r-cran-knitr r-cran-lintr r-cran-rmarkdown r-cran-testthat r-cran-withr

# The packages whose objects scanstat reads.
r-test-tools: r-tools
	@Rscript -e 'for (name in c("bit64", "Matrix", "sf", "spatstat.geom")) find.package(name)' 2>/dev/null || \
		mk/apt-install.sh r-cran-bit64 r-cran-matrix r-cran-sf r-cran-spatstat.geom

r-package: r-tools
	$(R_SETTINGS) bindings/r/tools/package.sh build

install-r-test: r-package r-test-tools
	@test '$(origin PREFIX)' != file || { echo "give a folder for the R library: PREFIX=..." >&2; exit 1; }
	mkdir -p '$(PREFIX)/R'
	$(R_SETTINGS) R CMD INSTALL --library='$(PREFIX)/R' $(R_TARBALL)

test-r: r-test-tools r-package build-c-faults
	$(R_SETTINGS) SCANSTAT_FAULTY_LIBRARY='$(abspath build/faults/libscanstat.so.0)' bindings/r/tools/check.sh $(R_TARBALL)

# lintr finds the package's own names in its installed copy, so this also tests installing from a clone.
lint-r: r-tools
	mkdir -p build/R
	$(R_SETTINGS) R CMD INSTALL --preclean --clean --no-docs --library=build/R bindings/r
	R_LIBS='$(abspath build/R)' Rscript -e 'lints <- lintr::lint_dir("bindings/r"); print(lints); quit(status = length(lints) > 0)'

bench-r: r-package
	mkdir -p build/R
	$(R_SETTINGS) R CMD INSTALL --library=build/R $(R_TARBALL)
	R_LIBS='$(abspath build/R)' Rscript bindings/r/bench/calls.R
