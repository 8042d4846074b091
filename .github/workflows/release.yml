# This workflow is checked by actionlint, but has never run: the project has no hosted repository yet.
# A tag makes a draft release, for a maintainer to publish. Nothing is sent to a package index.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    runs-on: ubuntu-24.04
    container: golang:1.26-bookworm # the make targets install Debian 12's packages
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: The tag is the version
        if: github.ref_type == 'tag'
        run: grep -F "SCANSTAT_VERSION \"${GITHUB_REF_NAME#v}\"" include/scanstat.h
      - run: make system-tools dist test-dist test-windows
      - uses: actions/upload-artifact@v4
        with:
          name: dist-linux
          path: build/dist

  # The library for macOS can be built only there.
  macos-wheels:
    strategy:
      matrix:
        system: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip wheel --no-deps --wheel-dir dist ./bindings/python
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.system }}
          path: dist

  # On the real systems, for which Wine and qemu only stand in.
  try:
    needs: [build, macos-wheels]
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-2025, name: windows-x86_64, archive: zip }
          - { system: ubuntu-24.04-arm, name: linux-aarch64, archive: tar.gz }
          - { system: macos-15, name: macos-arm64, archive: tar.gz }
          - { system: macos-15-intel, name: macos-x86_64, archive: tar.gz }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v5
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: The wheel
        run: |
          python -m pip install numpy pytest
          python -m pip install --no-index --find-links dist --only-binary scanstat scanstat
          python -m pytest tests/release/installed
      - name: The command
        run: |
          python -c 'import shutil, sys; shutil.unpack_archive(sys.argv[1], "unpacked")' \
            dist/scanstat-*-${{ matrix.name }}.${{ matrix.archive }}
          cd unpacked/scanstat-*
          bin/scanstat test examples/hopkins.csv --window 3x3
      - uses: r-lib/actions/setup-r@v2
        if: runner.os != 'macOS'
        with:
          use-public-rspm: true
      - name: The prebuilt R package
        if: runner.os != 'macOS'
        run: |
          Rscript -e 'install.packages(c("testthat", "withr"))'
          R CMD INSTALL dist/scanstat_*_R_${{ matrix.name }}.tar.gz
          cd bindings/r/tests
          Rscript testthat.R

  draft:
    if: github.ref_type == 'tag'
    needs: try
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: dist-*
          merge-multiple: true
      - run: |
          sha256sum -- *macosx*.whl >>SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
