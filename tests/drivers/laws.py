"""What must hold after any call. These need no model, so they share no mistake with the driver."""

from pytest import approx

# By the manual, no other call lights a backlight that the user has turned off.
MAY_LIGHT = {"write", "write_u16", "write_raw", "write_through_a_fault", "on", "toggle", "adjust"}
MAY_LIGHT |= {"fade", "switch_with_a_fade", "pattern", "blocking_effect", "ctrl_c_in_an_effect"}
MAY_LIGHT |= {"cancel_a_task", "replace_driver", "use_replaced_driver"}


class Laws:
    def __init__(self):
        self.is_turned_off = False

    def check(self, call, bl, light, most_light, may_be_dark):
        """`call` is None if it was another light's. `may_be_dark` is for a room level of 0.

        `most_light` is what the limit's brightness gives, by the CIE's formula.
        """
        self.is_turned_off = call == "off" or (self.is_turned_off and call not in MAY_LIGHT)
        if hasattr(bl, "step"):
            assert bl.step <= bl.max_step, "it is above the ceiling"
            shown = (bl.step + 0.5) / 7.5 if bl.step else 0  # the datasheet's formula
        else:
            assert bl.duty <= bl.max_duty, "it is above the ceiling"
            shown = bl.duty
        assert light == approx(shown, abs=0.008), "the pins disagree with what is read back"
        assert (light > 0) == bl.is_on
        assert bl.brightness <= bl.limit and light <= most_light + 0.008, "it is above the limit"
        assert not (self.is_turned_off and light), "it is lit after off()"
        if call == "wake" and bl.target and not (bl.is_animating or may_be_dark):
            assert light, "it is dark after wake()"
