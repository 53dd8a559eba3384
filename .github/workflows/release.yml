# For a tag such as v0.2.0: builds and tries a wheel and a binary on each system, and attaches them to a draft release.
# It publishes nothing to a package index.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      # On Linux it builds in a container with an old C library, which clusters often have.
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --release --manifest-path python/Cargo.toml --out wheels
      - name: Try the wheel
        run: |
          python -m pip install wheels/*.whl pytest pandas cantera
          python -m pytest python/tests

      - name: Build and try the binary
        run: |
          cargo install --path . --locked --root installed --target-dir target-binary
          installed/bin/wedge-sim cases/case4.toml
          cp LICENSE-* README.md installed/bin
          tar -czf wedge-sim-${{ matrix.target }}.tar.gz -C installed/bin .

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: |
            wheels/*.whl
            wedge-sim-*.tar.gz

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" wheels/*.whl wedge-sim-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
