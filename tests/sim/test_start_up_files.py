"""boot.py and settings.toml."""

import pytest

from ncp_sim import Board

from ..support.reports import lights
from ..support.scripts import HALF, RUN, WIRING

SETTINGS = 'A = "x\\u00e9\\n" # note\n  B=0x10\r\nC = true\nD = "open\n[table]\nE = "hidden"\n'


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
