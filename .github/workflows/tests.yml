name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  quick:
    runs-on: ubuntu-latest
    env:
      NCP_NO_SKIPS: "1"
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.11", "3.12", "3.13", "3.14", "3.15"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: sudo apt-get update && sudo apt-get install -y sigrok-cli ngspice
      - run: make demo
      - run: make test-all test-extra

  without-make:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install -e ".[test]"
      - run: pytest -n auto

  firmware:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      NCP_NO_SKIPS: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y sigrok-cli
      - run: make lint test-interruptions
      # Without the images or the Pico 2's emulator the tests would skip, and the job would pass.
      - run: make .venv/.firmware .venv/.pico2 && test -e .venv/.firmware && test -e .venv/.pico2
      - run: make test-firmware
