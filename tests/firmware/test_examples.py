import pytest
from pytest import approx

from ..circuits import ROOT
from ..emulator.pico import BoardError
from ..project.test_examples import EXAMPLES

pytestmark = pytest.mark.firmware


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(pico, probe, name):
    example = EXAMPLES[name]
    chip = probe.wire(example.chip, **example.pins)
    pico.mcu.gpio[14].set_input_value(not example.holds_button)
    pico.mcu.gpio[15].set_input_value(True)
    pico.mcu.adc.channel_values[0] = round(4095 * example.volts / 3.3)
    source = (ROOT / "examples" / name).read_text()
    if example.seconds:
        pico.exec("import ncp_backlight as n; n.NCP5604A, n.IdleDimmer, n.AmbientDimmer")
        with pytest.raises(BoardError, match="KeyboardInterrupt"):
            pico.exec(source, interrupt_after_ms=1000 * example.seconds + 700)
    else:
        pico.exec(source)
    pico.advance(2e7)
    end, first = probe.catch_up(), next(when for when, light in chip.history if light)
    means = [
        chip.mean_light(ms / 1000, ms / 1000 + 0.01)
        for ms in range(int(first * 1000), int(end * 1000) - 10, 10)
    ]
    assert max(means) == approx(example.brightest, abs=0.06)
    assert chip.mean_light(end - 0.01, end) == approx(example.last, abs=0.01)
    if example.holds_button:
        pico.soft_reset()  # nothing else can reach the pins that it holds
