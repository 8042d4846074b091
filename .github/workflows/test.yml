# This workflow is checked by actionlint, but has never run: the project has no hosted repository yet.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    container: golang:1.26-bookworm # the make targets install Debian 12's packages
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  # The make targets are for Debian. Here each package is built as a user would build it.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Go
        run: go test -timeout 30m ./...
      - name: Python
        run: |
          python -m pip install pytest ./bindings/python
          python -m pytest tests/release/installed
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - name: R
        run: |
          Rscript -e 'install.packages(c("bit64", "Matrix", "sf", "spatstat.geom", "testthat", "withr"))'
          R CMD INSTALL bindings/r
          cd bindings/r/tests
          Rscript testthat.R
