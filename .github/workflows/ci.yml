name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: bash .ci/run
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: paper
          path: |
            paper/paper.pdf
            paper/duan_simonato.pdf
            paper/quick/paper.pdf
          if-no-files-found: error

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - name: The tests that touch the system
        run: python run pytest -m "not slow" "@.ci/system-tests"
      - name: A small study
        run: python run python .ci/small-study "${{ runner.temp }}/a study"
      - name: The accepted results
        run: python run yieldlab verify --reference --seconds 30
