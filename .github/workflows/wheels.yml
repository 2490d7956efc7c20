name: Wheels

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - run: rustup update stable && rustup default stable
      - if: runner.os == 'Linux'
        run: scripts/build-wheel
      - if: runner.os != 'Linux'
        run: pip wheel --no-deps --wheel-dir dist ./bindings/python
      - name: Run the demo from the wheel
        run: |
          pip install --no-index --find-links dist benefair
          benefair demo --out "$RUNNER_TEMP/results"
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
