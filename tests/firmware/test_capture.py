"""The manual's path: run the self test, record its pins, and check the recording."""

import pytest
from pytest import approx

from ncp_sim._cli import main

from ..support.circuits import self_test
from ..support.recordings import Recording, sigrok_session
from ..support.reports import lights, step_times, steps
from .boards import PICOS, on

pytestmark = [pytest.mark.firmware, on(*PICOS)]


@pytest.fixture
def record_and_check(device, probe, tmp_path, capsys):
    def run(source, chip, **gpios):
        wires = probe.wire(chip, **gpios)._wires.values()
        start = device.now
        device.exec(source)
        probe.catch_up()
        edges = [
            [(when, level or 0) for when, level in wire.edges(start, device.now)] for wire in wires
        ]
        sigrok_session(tmp_path / "pins.sr", Recording(edges, start, device.now, 24_000_000))
        pins = ",".join(f"{pin}=D{place}" for place, pin in enumerate(gpios))
        status = main(["check", str(tmp_path / "pins.sr"), "--chip", chip, "--pins", pins])
        output = capsys.readouterr().out
        assert status == 0 and output.endswith("No rule was broken.\n"), output
        return output

    return run


def test_the_steps_of_an_ncp5008(record_and_check):
    output = record_and_check(self_test(), "ncp5008", cs=2, clock=3)
    assert steps(output) == [0, 1, 2, 3, 4, 5, 6, 7, 0]
    starts = step_times(output)[1:]
    times = [when - starts[0] for when in starts]
    assert times == approx([0.2 * count for count in range(8)], abs=0.03)


def test_the_duties_of_an_ncp5604a(record_and_check):
    output = record_and_check(self_test("NCP5604A(en=4)"), "ncp5604a", en=4)
    sevenths = [100 * level / 7 for level in range(1, 8)]
    assert lights(output) == approx([0, *sevenths, 0], abs=0.1), output
    assert "PWM at 25 kHz" in output
