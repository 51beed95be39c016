import pytest
from pytest import approx

from ..emulator.repl import BoardError
from ..support.circuits import ROOT
from ..support.examples import EXAMPLES
from .boards import PICOS, on

pytestmark = [pytest.mark.firmware, on(*PICOS)]


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(device, probe, name):
    example = EXAMPLES[name]
    chip = probe.wire(example.chip, **example.pins)
    device.set_input(14, True)
    source = (ROOT / "examples" / name).read_text()
    if example.seconds:
        device.exec("import ncp_backlight as n; n.NCP5604A, n.IdleDimmer")
        with pytest.raises(BoardError, match="KeyboardInterrupt"):
            device.exec(source, interrupt_after_ms=1000 * example.seconds + 700)
    else:
        device.exec(source)
    device.advance(2e7)
    end, first = probe.catch_up(), next(when for when, light in chip.history if light)
    means = [
        chip.mean_light(ms / 1000, ms / 1000 + 0.01)
        for ms in range(int(first * 1000), int(end * 1000) - 10, 10)
    ]
    assert max(means) == approx(example.brightest, abs=0.06)
    assert chip.mean_light(end - 0.01, end) == approx(example.last, abs=0.01)
