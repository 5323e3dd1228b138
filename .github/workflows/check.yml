name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-24.04, python: "3.11"}
          - {os: windows-latest, python: "3.13"}
          - {os: macos-latest, python: "3.12"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Run every check, with all the tools that the tests use
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Run the checks that need no other tool
        if: runner.os != 'Linux'
        run: ./check
      - name: Draw a model, as the README says to
        run: ./hewn render models/bracket.yaml -o bracket.png
      - uses: actions/upload-artifact@v4
        with:
          name: bracket-${{ matrix.os }}
          path: bracket.png
