"""`run` reports the light that a board would show, or says that it cannot."""

import re

import pytest
from pytest import approx

from ncp_sim import Board

from ..reports import lights

WIRING = "--chip ncp9003 --pins en=4"
RUN = f"run main.py {WIRING}"
HALF = "machine.PWM(4, freq=1000, duty_u16=32768)"


def test_boot_py_runs_first_and_shares_its_globals_on_micropython(cli, script):
    script(f"import machine, time\nlight = {HALF}", "boot.py")
    status, output = cli(RUN, "time.sleep(1); light.duty_u16(65535); time.sleep(1)")
    assert (status, lights(output)) == (0, [50, 100]) and "boot.py ran first" in output
    script("import time; time.sleep(1)", "other.py")
    assert "boot.py" not in cli(f"run other.py {WIRING}")[1]
    script("1 / 0", "boot.py")
    status, output = cli(RUN, "print('main ran')")
    assert status == 1 and "main ran" not in output and "did not get to its end" in output


def test_boot_py_runs_apart_on_circuitpython_and_not_after_a_reload(cli, script):
    script(
        """
        import board, microcontroller, pwmio
        light = pwmio.PWMOut(board.GP4, frequency=1000, duty_cycle=65535)
        microcontroller.nvm[0] = (microcontroller.nvm[0] + 1) % 256
        print("booting")
        1 / 0
        """,
        "boot.py",
    )
    main = """
        import board, digitalio, supervisor, time
        assert "light" not in globals()
        digitalio.DigitalInOut(board.GP4)
        print("running")
        time.sleep(1)
        supervisor.reload()
    """
    script(main, "code.py")
    status, output = cli(f"run code.py {WIRING} --seconds 1.5")
    assert (status, output.count("booting\n"), output.count("running\n")) == (1, 1, 2)
    assert "In boot.py" in output and lights(output)[-1] == 0


SETTINGS = 'A = "x\\u00e9\\n" # note\n  B=0x10\r\nC = true\nD = "open\n[table]\nE = "hidden"\n'


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        ("9.2", ["x\u00e9\n", 16, ValueError, ValueError, "none", "none"]),
        ("10.2", ["x\u00e9\n", "0x10", "true", "none", "none", "none"]),
    ],
)
def test_getenv_reads_settings_toml_and_nothing_else(script, monkeypatch, version, expected):
    monkeypatch.setenv("F", "the PC's")
    script(SETTINGS, "settings.toml")
    with Board("circuitpython", version=version) as board:
        os = board.run(script("import os", "code.py")).os
        for key, value in zip("ABCDEF", expected, strict=True):
            if value is ValueError:
                pytest.raises(ValueError, os.getenv, key)
            else:
                assert os.getenv(key, "none") == value
        assert not hasattr(os, "environ")
    assert not hasattr(Board("micropython").modules["os"], "getenv")


@pytest.mark.parametrize(
    ("use", "name"),
    [
        ("lcd.Screen().set_backlight(0.5)", "set_backlight"),
        ("lcd.Screen().brightness = 1", "brightness"),
        ("lcd.Screen(backlight=4)", "backlight"),
        ("lcd.bl_on()", "bl_on"),
    ],
)
def test_an_undriven_pin_is_not_judged(cli, use, name):
    _, output = cli(f"{RUN} --ignore lcd", f"import lcd\nlcd.blit()\n{use}")
    assert output.endswith("Nothing was judged, as nothing drove en (GP4).\n")
    assert f"moved no pin: {name}." in output and "No rule" not in output


def test_nor_is_a_chip_with_one_pin_undriven(cli):
    source = "from machine import Pin; Pin(2, Pin.OUT, value=1)"
    _, output = cli("run main.py --chip ncp5008 --pins cs=2,clock=3", source)
    assert output.endswith("Not everything was judged, as nothing drove clock (GP3).\n")


def test_frequencies_are_listed_by_time_and_a_cut_list_says_so(cli):
    source = f"""import machine, time\nlight = {HALF}
for hz, seconds in (1000, 1), (2000, 3), (3000, 0.5), (4000, 0.5), (5000, 5), (6000, 10):
    light.freq(hz); time.sleep(seconds)"""
    _, output = cli(f"{RUN} --seconds 20", source)
    assert re.findall(r"(\d)[.\d]* kHz \((\d+)%", output) == [
        ("6", "50"),
        ("5", "25"),
        ("2", "15"),
        ("1", "5"),
    ]
    assert "and 2 more (3 kHz to 4 kHz)" in output


@pytest.mark.parametrize(
    ("gpio", "wait_us", "note"),
    [(4, 10, "a new duty loads only"), (5, 10, "PWM on GP5 stopped the slice"), (4, 700, None)],
)
def test_a_pin_that_deinit_froze_lit_is_explained(ncp_board, gpio, wait_us, note):
    chip, machine = ncp_board.wire("ncp9003", en=4), ncp_board.modules["machine"]
    pwms = {each: machine.PWM(each, freq=1000, duty_u16=32768) for each in (4, 5)}
    ncp_board.advance(wait_us / 1e6)
    pwms[gpio].deinit()
    assert [note in each for each in chip.notes] == [True] * bool(note)
    assert chip.light == bool(note)


@pytest.mark.parametrize(
    "again",
    ["loop.run_forever()", "asyncio.run(asyncio.sleep(3))", "loop.run_until_complete(task)"],
)
def test_a_loop_can_be_run_from_one_of_its_tasks(cli, again):
    source = f"""import asyncio
from machine import Pin
loop, pin = asyncio.get_event_loop(), Pin(4, Pin.OUT)
async def blink():
    for _ in range(3):
        pin.toggle(); await asyncio.sleep(0.9)
    if "forever" in {again!r}: loop.stop()
async def main():
    task = asyncio.create_task(blink())
    {again}
    await asyncio.sleep(1)
    pin.off()
asyncio.run(main())"""
    status, output = cli(RUN, source)
    assert (status, lights(output)) == (0, [100, 0, 100, 0]) and "had ended" in output


@pytest.mark.parametrize(("mcu", "got_ip"), [("rp2040", 3), ("esp32", 1010)])
def test_wifi_that_is_passed_over_connects(cli, mcu, got_ip):
    source = f"""import machine, network
radio = network.WLAN(network.STA_IF); radio.active(True); radio.connect("home", "secret")
assert radio.status() == network.STAT_GOT_IP == {got_ip} != network.STAT_CONNECTING
assert radio.isconnected() and radio.active() and "at " + radio.ifconfig()[0]
{HALF}"""
    status, output = cli(f"{RUN} --mcu {mcu} --ignore network", source)
    assert (status, lights(output)[-1]) == (0, 50)


def remedy(output):
    return re.findall(r"--ignore [\w.,]+", output)[-1]


@pytest.mark.parametrize("wired", ["4", "LAMP"])
def test_the_remedy_for_an_unknown_pin_works(cli, wired):
    source = """import board, digitalio
for pin in board.GP4, board.LAMP:
    digitalio.DigitalInOut(pin).switch_to_output(True)"""
    command = f"run main.py --chip ncp9003 --pins en={wired}"
    status, output = cli(command, source)
    assert status
    status, output = cli(f"{command} {remedy(output)}")
    assert (status, lights(output)[-1]) == (0, 100)


def test_every_missing_module_is_named_at_once(cli, script):
    script("import socket\nfrom . import screen", "lib/parts/__init__.py")
    script("from lcd_c.fonts import big\ndef never(): import unused", "lib/parts/screen.py")
    source = f"""import network, machine, neopixel, json, parts
try: import optional
except ImportError: pass
if __name__ == "__main__":
    import ntptime
    {HALF}"""
    status, output = cli(RUN, source)
    assert (status, remedy(output)) == (1, "--ignore network,ntptime,socket,lcd_c")
    status, output = cli(f"{RUN} {remedy(output)}")
    assert (status, lights(output)[-1]) == (0, 50)


@pytest.mark.parametrize("is_copied", [False, True])
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_a_one_file_driver_runs_installed_or_copied(cli, script, pytestconfig, runtime, is_copied):
    if is_copied:
        text = (pytestconfig.rootpath / "drivers/ncp_pwm.py").read_text()
        script(text + "print('the copy')", "ncp_pwm.py")
    source = "import time, ncp_pwm\nncp_pwm.NCP9003(4).duty = 0.25\ntime.sleep(1)"
    status, output = cli(f"{RUN} --runtime {runtime}", source)
    assert (status, lights(output)[-1], "the copy" in output) == (0, approx(25, abs=0.1), is_copied)


@pytest.mark.parametrize(
    "use",
    [
        *("pin.on()", "pin.value()", "pin.irq(print)", "time.sleep(1)", "time.ticks_ms()"),
        *("machine.Timer(period=1, callback=print)", "old.advance(1)", "old.wire('ncp9003', en=4)"),
    ],
)
def test_using_a_finished_board_is_never_silent(use):
    with Board() as old:
        names = {"old": old, **old.modules}
        names["pin"] = names["machine"].Pin(4, names["machine"].Pin.OUT)
    with pytest.raises(RuntimeError, match="board that has finished"):
        exec(use, names)
