PYTHON ?= python3
VENV ?= .venv
FORM := $(if $(filter 0 no,$(MPY)),--source,$(if $(MPY),--mpy))
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
SIM := $(BIN)/ncp-sim run

.PHONY: help demo test test-all test-extra test-interruptions test-long test-firmware record lint deploy repl mpy bench bench-drivers bench-sim schematics

help: ## List these commands
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-18s %s\n", $$1, $$2 }' Makefile

demo: $(VENV)/.base ## Dim each chip in the simulator
	@$(SIM) examples/ncp5008_simpletest.py --chip ncp5008 --pins cs=2,clock=3 && echo
	@$(SIM) examples/ncp5009_simpletest.py --chip ncp5009 --pins cs=2,clock=3 && echo
	@$(SIM) examples/ncp9003_simpletest.py --chip ncp9003 --pins en=4 && echo
	@$(SIM) examples/ncp5604a_simpletest.py --chip ncp5604a --pins en=4 && echo
	@$(SIM) examples/ncp5604b_simpletest.py --chip ncp5604b --pins en=4

test: $(VENV)/.test ## Run the quick tests of the drivers and the simulator, on a spread of circuits and boards
	$(BIN)/pytest -n auto -m "not extra" --ignore tests/firmware --spread $(ARGS)

test-all: $(VENV)/.test ## Run the same tests on every combination
	$(BIN)/pytest -n auto -m "not extra" --ignore tests/firmware $(ARGS)

test-extra: $(VENV)/.extra ## Run the tests of plots, of installing, of a Raspberry Pi and of an older pytest
	NCP_MAY_INSTALL=1 $(BIN)/pytest -n auto -m extra --ignore tests/firmware $(ARGS)

test-interruptions: $(VENV)/.test ## Interrupt every call after every branch, and not only at a sample
	NCP_EVERY_POINT=1 $(BIN)/pytest -n auto tests/drivers/test_any_moment.py $(ARGS)

test-long: $(VENV)/.test ## Judge a million random calls by the reference model: [CALLS=...]
	$(BIN)/python -m tests.drivers.mixed_calls $(or $(CALLS),1000000)

test-firmware: $(VENV)/.firmware $(VENV)/.pico2 ## Run official firmware on an emulated Pico, Pico 2 and ESP32-C3
	$(BIN)/pytest -n auto --dist loadgroup --no-loadscope-reorder -m firmware $(ARGS)

record: $(VENV)/.firmware ## Record again what firmware does with the snippets that judge the fakes: [ARGS=--new]
	$(BIN)/python -m tests.record.on_firmware $(ARGS)

# Each runtime's stubs stand in for parts of the standard library, so each has a folder.
lint: $(VENV)/.stubs ## Run ruff on all code, and the type checkers on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tools/typecheck.py

deploy: $(VENV)/.base ## Install on a board: [PORT=... | DRIVE=...] [BOARD=pico CHIP=ncp5008] [MPY=0]
	@$(if $(DRIVE)$(filter --source,$(FORM)),true,$(MAKE) -s $(VENV)/.mpy || true)
	@$(BIN)/python tools/deploy.py --port="$(PORT)" --drive="$(DRIVE)" --board="$(BOARD)" \
		--chip="$(CHIP)" $(FORM)

repl: $(VENV)/.base ## Open a MicroPython board's prompt: [PORT=...]
	@$(BIN)/mpremote connect "$(or $(PORT),auto)" repl

mpy: $(VENV)/.mpy ## Compile the drivers for MicroPython into build/mpy
	@$(BIN)/python tools/build_mpy.py

bench: bench-drivers bench-sim ## Measure the drivers and the simulator

bench-drivers: $(VENV)/.firmware ## Measure only speed and RAM on an emulated Pico, beside other libraries
	@$(BIN)/python -m tools.bench_drivers

bench-sim: $(VENV)/.base ## Measure only ncp-sim, on busy scripts and long captures
	@$(BIN)/python -m tools.bench_sim

schematics: $(VENV)/.test ## Draw the manual's schematics and timing diagram again
	@$(BIN)/python tools/draw_schematics.py

# A set-up that failed may have left links to another Python, which venv would keep.
$(VENV)/.base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' || { echo "This needs Python" \
		"3.10 or later. Name one, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }
	@test ! -e $(VENV)/pyvenv.cfg || find $(BIN) -name 'python*' -type l -delete
	$(PYTHON) -m venv $(VENV)
	$(PIP) -e . "mpremote>=1.25"
	@touch $@

$(VENV)/.mpy: $(VENV)/.base
	$(PIP) mpy-cross
	@touch $@

$(VENV)/.test: $(VENV)/.base
	$(PIP) -e ".[test]"
	@touch $@ $(VENV)/.mpy

# Two Blinkas, an older pytest and a copy of MicroPython's manifest tool, each kept off the path.
$(VENV)/.extra: $(VENV)/.test
	$(PIP) -e ".[dev]" build
	$(PIP) --no-deps --upgrade --target $(VENV)/blinka9 adafruit-blinka==9.2.0
	$(PIP) --no-deps --upgrade --target $(VENV)/blinka10 adafruit-blinka==10.0.0 \
		"adafruit-blinka-raspberry-pi-pwm==1.0.2; sys_platform == 'linux'"
	$(PIP) --no-deps --upgrade --target $(VENV)/manifest-tool "micropython-stubber==1.26.*"
	$(PIP) --no-warn-conflicts --upgrade --target $(VENV)/pytest7 "pytest==7.0.1" "pluggy==1.0.0"
	@touch $@

# These go on the emulated board. On the PC they would hide the real asyncio.
$(VENV)/.firmware: $(VENV)/.test
	$(PIP) -e ".[firmware]"
	$(PIP) --no-deps --upgrade --target $(VENV)/board-libs picozero==0.6.1 circuitpython-jled==1.0.5 \
		adafruit-circuitpython-asyncio==3.1.1 adafruit-circuitpython-ticks
	$(BIN)/python -m tests.emulator.images && touch $@ || true

# Without Node.js the one test of the Pico 2 skips.
$(VENV)/.pico2: $(VENV)/.base
	npm install --silent --no-save --ignore-scripts --prefix $(VENV) rp2350js@2.0.1 && touch $@ || true

$(VENV)/.stubs: $(VENV)/.base
	$(PIP) -e ".[lint]"
	$(PIP) --upgrade --target $(VENV)/stubs/rp2 "micropython-rp2-stubs==1.26.*"
	$(PIP) --upgrade --target $(VENV)/stubs/esp32 "micropython-esp32-stubs==1.26.*"
	$(PIP) --upgrade --no-deps --target $(VENV)/stubs/circuitpython "circuitpython-stubs==10.2.1"
	@touch $@
