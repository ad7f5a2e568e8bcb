# A tag such as v0.2.0 builds the wheels, the binaries and the image, and drafts a release that holds them.
# It publishes to no package index or registry.
name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Build the binary
        env:
          TARGET: ${{ matrix.target }}
        # dist refuses a tag that is not the package's version.
        run: |
          cargo install --locked cargo-dist --version 0.34.0
          dist build --artifacts=local --tag="$GITHUB_REF_NAME" --target="$TARGET"
          mkdir built
          cp "target/distrib/netland-$TARGET".* built
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          manylinux: 2_28
          args: --release --out built
      - name: Map the example from the wheel
        run: |
          pip install built/*.whl
          python -c "import netland; print(netland.fit('examples/department/edges.csv').landmarks)"
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: built
          if-no-files-found: error

  image:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Build the image
        run: |
          docker build --file docker/Dockerfile --tag "netland:$GITHUB_REF_NAME" .
          docker run --rm "netland:$GITHUB_REF_NAME" --version
          docker save "netland:$GITHUB_REF_NAME" | gzip >netland-image-x86_64.tar.gz
      - uses: actions/upload-artifact@v6
        with:
          name: image
          path: netland-image-x86_64.tar.gz

  draft:
    needs: [build, image]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v6
        with:
          path: built
          merge-multiple: true
      - name: Draft the release, with the changelog's first section
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          awk '/^## / { sections++; next } sections == 1' CHANGELOG.md >notes.md
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes-file notes.md built/*
