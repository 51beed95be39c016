"""What a user might type. Both checkers must refuse each line with an ignore, and no other."""

from typing_extensions import assert_type

import ncp5008
import ncp_pwm
import ncp_sim
from ncp_backlight import NCP5008, NCP5604A, AmbientDimmer, IdleDimmer

with NCP5008(2, 3) as stepped:
    assert_type(stepped, NCP5008)
    stepped.step = 3
    stepped.fade(0.5)  # type: ignore

with NCP5604A(4) as bl:
    bl.fade_to(0.5, wait=IdleDimmer(bl, dim_after=1).wake())
    bl.fade_to("dim")  # type: ignore
    AmbientDimmer(bl, 300)  # type: ignore

with ncp5008.NCP5009(2, 3) as small_stepped, ncp_pwm.NCP5604B(4) as small:
    assert_type(small_stepped, ncp5008.NCP5009)
    assert_type(small, ncp_pwm.NCP5604B)
    small.min_duty = 0.1  # type: ignore


def test_the_light(ncp_board: ncp_sim.Board) -> None:
    chip = ncp_board.wire("ncp5008", cs=2, clock=3)
    assert_type(chip, ncp_sim.NCP5008)
    assert_type(ncp_board.wire("NCP5604A", en=4).total_current_ma, float)
    assert chip.step == 0
    assert chip.ligth == 0  # type: ignore
