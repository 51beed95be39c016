import re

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
        ("--current 20mA --ambient 100F", "degrees Celsius"),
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
        (
            "ncp5008 --current 231mA --series E24 --vbat 3.3..4.7 --logic 3V3",
            "r_ref=30000\n  Current: 231.26 mA",
        ),
        ("ncp5604a --current 25mA --vbat 5..5.5 --vf 2.0 --ambient 40C", "0 W to 680 mW"),
        ("ncp5604a --current 25mA --vbat 2.7 --vf 4.4", "outside what the datasheet guarantees"),
        # 20 mA x 9.9 V / (4.2 V x 75 %) is a mean of 62.9 mA, which is 4 x 746 x 21.06 uA.
        ("ncp5008 --led-current 20mA", "r_ref=59000"),
        ("ncp5008local --current 30mA", "r_ref=30900\n  Current: 29.937 mA"),  # 746 x 1.24 V / R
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
        ("ncp5008 --resistor 30k --vbat 3..4.2 --logic 3.3", "Logic high"),  # at most Vbat
        ("ncp9003 --current 20mA --logic 1.8 --divider", "Logic high after the divider"),
        ("ncp9003 --current 20mA --leds 1 --vf 3.2 --vbat 3.3", "Highest Vbat"),
        ("ncp5008 --led-current 20mA --leds 2 --vf 2.8 --vbat 5..5.5", "Highest Vbat"),
        ("ncp5008 --resistor 30k --leds 5", "String voltage"),
        ("ncp5008 --resistor 18k", "Iref"),
        ("ncp9003 --current 55mA --leds 5 --vbat 2.7..3", "Inductor peak, with no losses: 440.7"),
        ("ncp9003 --current 5mA --leds 5 --vf 4.1", "Switch voltage"),
        ("ncp5008 --resistor 30k --leds 5 --vf 3.0", "Switch voltage"),
        ("ncp5008 --resistor 17k", "Inductor peak"),
        ("ncp5008local --led-current 20mA", "Wanted current"),
        ("ncp9003 --current 20mA --ambient 90", "Ambient"),
        ("ncp9003feedback --current 20mA --logic 0.7", "Level that makes it dark"),
        (
            "ncp5604a --current 25mA --vbat 5..5.5 --vf 2.0",
            "Heat in the chip at 85 C, an estimate: 344.48 mW (allowed: 0 W to 320 mW)",
        ),
    ],
)
def test_a_broken_limit_exits_1(cli, call, broken):
    status, output = cli(f"design {call}")
    assert status == 1 and f"BROKEN {broken}" in output and "To paste" not in output
    assert len(re.findall(r"BROKEN .*\n +Cure: \w", output)) == output.count("BROKEN")


@pytest.mark.parametrize(
    ("call", "part"),
    [
        ("ncp5604a --current 20mA --logic 3.3", "R6       2.2 kohm"),
        ("ncp9003 --current 20mA --vbat 2.7..4.2 --logic 3.3", "R6       2.2 kohm"),
        ("ncp5009 --led-current 20mA --logic 3.3", "Q1       Photo transistor"),
    ],
)
def test_the_cure_for_a_logic_level_works(cli, call, part):
    cure = re.search(r"Cure: .*?(--divider|--vbat [\d.]+\d)", cli(f"design {call}")[1])[1]
    status, output = cli(f"design {call} {cure}")
    assert status == 0 and part in output


@pytest.mark.parametrize(
    ("call", "most_ma"),
    [
        ("ncp5604a --resistor 7k8", 20 * 1.05 / 0.99),
        ("ncp5604b --resistor 7k8 --gang 3 --series E24", 60 * 1.05 / 0.95),
        ("ncp9003 --resistor 10", 22.5 / 0.99),
        ("ncp5008 --resistor 59k", 4 * 746 * 1240 / 59e3 * 4.2 / 9.9 * 0.9 * 1.05 / 0.99),
    ],
)
def test_the_leds_are_rated_for_the_highest_current(cli, call, most_ma):
    rating = float(re.search(r"rated above ([\d.]+) mA", cli(f"design {call}")[1])[1])
    assert most_ma <= rating < most_ma + 0.1


@pytest.mark.parametrize(("ma", "is_stated"), [(8, False), (20, True), (50, True)])
def test_an_ncp5008s_tolerance_is_shown_only_where_the_datasheet_gives_it(cli, ma, is_stated):
    assert ("within 5%" in cli(f"design ncp5008 --led-current {ma}mA")[1]) == is_stated


@pytest.mark.parametrize("options", ["--iref 65uA", "--iref 2.6uA", "--iref 34uA --series E24"])
def test_photo_cannot_pass_65_ua_nor_take_all_of_the_reference(cli, options):
    output = cli(f"design ncp5009 {options}")[1]
    r1, r3 = (float(re.search(rf"{name} +([\d.]+) kohm", output)[1]) for name in ("R1", "R3"))
    tolerance = 0.05 if "E24" in options else 0.01
    photo_ua, iref_ua = 1280 / (r3 * (1 - tolerance)), 1200 / (r1 * (1 + tolerance))
    least = int(re.search(r"or (\d+)% with every", output)[1])
    assert (
        photo_ua <= 65 and least == approx(100 - 100 * photo_ua / iref_ua, abs=0.5) and least > 20
    )


CHIPS = ["ncp5008", "ncp5009", "ncp5008local", "ncp5009local", "ncp9003", "ncp9003feedback"]


@pytest.mark.parametrize("chip", [*CHIPS, "ncp5604a", "ncp5604b"])
@pytest.mark.parametrize("current", ["20mA", "300mA", "50uA"])
def test_the_first_cures_take_one_cell_and_3v3_to_a_list_of_parts(cli, chip, current):
    options = {"--led-current": current, "--vbat": "3.0..4.2", "--logic": "3.3"}
    for _ in range(2):
        typed = " ".join(f"{option} {value}" for option, value in options.items())
        status, output = cli(f"design {chip} {typed}")
        options.update(re.findall(r"Cure: [^-\n]*(--[\w-]+) ?([\d.]*\w*),? ", output + " "))
        options.update(re.findall(r"Cure: [^-\n]*(--vbat) ([\d.]+);", output))
    assert status == 0 and "\nParts\n" in output


@pytest.mark.parametrize(
    ("call", "warning"),
    [
        ("ncp5008 --current 15mA --leds 4 --vf 3.2", "--led-current 15mA"),
        ("ncp5008 --led-current 15mA --leds 4 --vf 3.5", "5% of its limit of 15 V"),
        ("ncp9003 --current 20mA --logic 3.3", "5% of its limit of 3.3 V"),
        ("ncp9003 --current 20mA --vbat 2.8..4.2", "5% of its limit of 2.7 V"),
        ("ncp5008 --current 200mA --leds 4 --vf 3.4", None),
        ("ncp9003feedback --current 20mA --logic 3.3 --divider", None),
    ],
)
def test_a_trap_or_a_near_limit_gets_a_warning(cli, call, warning):
    status, output = cli(f"design {call}")
    lines = re.findall("WARN.*", output)
    assert status == 0 and [warning in line for line in lines] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("call", "at_full", "when_off"),
    [
        # The inductor's mean is 4 x 746 x 1.24 V / 59 k, and CS has 0.9 V over 80 to 20 k.
        ("ncp5008 --resistor 59k", "63.315 mA", "3 uA typical.* 11.25 uA to 45 uA"),
        ("ncp9003 --resistor 10", "60.119 mA to 84.167 mA", "0.3 uA"),  # 10.1 V x 20 mA / 80 %
        ("ncp5604a --resistor 7k8", "81 mA to 107.67 mA", "0.4 uA"),  # 80 mA x 1 or 1.33, and 1 mA
    ],
)
def test_the_current_from_the_battery(cli, call, at_full, when_off):
    assert re.search(f"estimate: {at_full}\n.*when off: {when_off}", cli(f"design {call}")[1])


@pytest.mark.parametrize(
    "call",
    [
        *("ncp5008 --led-current 20mA", "ncp5009 --current 200mA", "ncp5008local --iref 60uA"),
        *("ncp9003 --led-current 15mA", "ncp9003feedback --current 20mA --logic 3.3"),
        *("ncp5604a --current 20mA", "ncp5604b --current 0.5mA"),
    ],
)
def test_the_lines_to_paste_make_a_driver(cli, ncp_board, call):
    status, output = cli(f"design {call}")
    names = {}
    exec("\n".join(line.strip() for line in output.splitlines()[-2:]), names)
    assert (status, type(names["bl"]).__name__.lower()) == (0, call.split()[0])
    assert re.search(r"\nParts\n  R1 .*ceramic, \d+ V", output, re.DOTALL)


def test_a_design_inside_the_guarantee_gets_no_warning(cli):
    assert "WARN" not in cli("design ncp5604a --current 25mA --vbat 3.3..4.2 --vf 3.2")[1]
