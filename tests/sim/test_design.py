import pytest
from pytest import approx

from ncp_sim._cli import values


@pytest.mark.parametrize(
    ("read", "typed", "value"),
    [
        *(
            (values.amps, typed, 0.02)
            for typed in ("20mA", "0.02A", "20 ma", "20m", "0,020A", "2e-2A")
        ),
        *((values.amps, typed, 34e-6) for typed in ("34uA", "34µA", "34 μA")),
        *(
            (values.ohms, typed, 7870)
            for typed in ("7k87", "7K87", "7.87k", "7,87 kOhm", "7870", "7870R")
        ),
        *((values.ohms, typed, 30e3) for typed in ("30 kΩ", "30\u00a0k\u2126", "0M03")),
        (values.ohms, "4R7", 4.7),
        *((values.volts, typed, 3.3) for typed in ("3,3V", "3V3", "3.3", "3300mV")),
        *((values.volt_range, typed, (3, 4.2)) for typed in ("3.0..4.2", "3-4,2V", "3V0..4V2")),
    ],
)
def test_values_as_engineers_type_them(read, typed, value):
    assert read(typed) == approx(value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--current 20", "write 20mA or 20A"),
        ("--current 20MA", "m is milli and M is mega"),
        ("--resistor 7,870", "7870 or 7.870"),
        ("--resistor 1m", "m is milli and M is mega"),
        ("--current 20V", "write it like 20mA"),
        ("--current 0mA", "above zero"),
        ("--current 1e999A", "too large"),
        ("--current 20mA --gang 2", "one output"),
    ],
)
def test_an_unclear_value_says_why(cli, options, message):
    status, output = cli(f"design ncp9003 {options}")
    assert status == 2 and message in output


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("ncp5604a --current 20mA", "r_ref=7870\n  Current: 19.822 mA, or 18.645 mA to 21.023 mA"),
        ("ncp5604a --current 25mA", "r_ref=6340"),  # 6190 is nearer, and above the limit
        ("ncp5604a --current 25mA --series e24", "r_ref=6800"),
        ("ncp5604b --current 60mA --gang 3", "r_ref=7870"),
        ("ncp9003 --current 10mA", "r_sense=20\n  Current: 10 mA, or 9.1584 mA to 11.364 mA"),
        ("ncp9003 --resistor 22R", "9.0909 mA"),
        ("ncp5008 --current 231mA --series E24 --logic 3V3", "r_ref=30000\n  Current: 231.26 mA"),
        ("ncp5009 --iref 34uA", "r_ref=36500"),
        ("ncp5008 --resistor 30k", "inductor's peak current at step 7, not the LED current"),
    ],
)
def test_a_sound_design(cli, call, expected):
    status, output = cli(f"design {call}")
    assert status == 0 and expected in output


@pytest.mark.parametrize(
    ("call", "broken"),
    [
        ("ncp5604a --current 26mA", "Wanted current"),
        ("ncp5604a --resistor 6k19", "Current of one output"),
        ("ncp5604b --current 80mA --gang 4", "Ganged outputs"),
        ("ncp5604a --current 20mA --leds 2", "String voltage"),
        ("ncp5604a --current 20mA --vbat 3.0..4.2 --logic 3.3", "Logic high"),
        ("ncp5604a --current 20mA --vbat 2.5..4.2", "Vbat: 2.5"),
        ("ncp9003 --current 20mA --vbat 5.6", "Vbat: 5.6"),
        ("ncp9003 --current 20mA --leds 6", "LEDs in series"),
        ("ncp9003 --current 20mA --leds 5 --vf 4.3", "String voltage"),
        ("ncp9003 --current 70mA --leds 5", "Output power"),
        ("ncp5008 --resistor 30k --vbat 5 --logic 3.3", "Logic high"),
        ("ncp5008 --resistor 30k --leds 5", "String voltage"),
        ("ncp5008 --resistor 18k", "Iref"),
    ],
)
def test_a_broken_limit_exits_1(cli, call, broken):
    status, output = cli(f"design {call}")
    assert status == 1 and f"BROKEN {broken}" in output
