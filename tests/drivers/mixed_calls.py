"""Random calls to every feature at once, judged by the reference model and by the laws.

`make test-long` runs a million of them.
"""

import contextlib
import itertools
import math
import random
import sys

import pytest
from pytest import approx

from ncp_backlight import AmbientDimmer, IdleDimmer, LevelMemory
from ncp_sim import Board

from ..support.circuits import CIRCUITS, PROFILES, STEPS, Circuit
from ..support.faults import (
    excuse_a_cut_start_pulse,
)
from ..support.inside import around_pin_changes
from ..support.stored_levels import Nvm, record
from . import reference
from .laws import Laws

FIRST = ["NCP5008", "NCP5604A", "NCP9003", "Local", "Generic+invert"]
SECOND = Circuit("NCP5604B", {"en": 6}, 0.01)
MARGIN = 0.04  # seconds either side of a deadline, in which the documents promise nothing
CALLS_A_SEED = 250
CLOSE = 2e-4  # of brightness


class Driver:
    """A backlight with its dimmers and its memory, and the model of them all."""

    def __init__(self, lamp):
        board, dice = lamp.board, lamp.dice
        self.bl = lamp.circuit.make(board)
        if lamp.profile.startswith("mp-esp32"):
            self.bl.timer = board.modules["machine"].Timer(0)  # the same for both lights
        self.timer = self.bl.timer
        self.lowest, self.highest = lamp.circuit.lowest, 1  # as shares of the circuit's full light
        self.model = reference.Light(has_timer=self.timer is not None)
        self.restores_off = dice.random() < 0.5
        self.memory = LevelMemory(
            self.bl, lamp.nvm, offset=lamp.offset, save_after=1, restore_off=self.restores_off
        )
        if lamp.stored:
            self.model.write(lamp.stored[1] / 65535)
            if self.restores_off and not lamp.stored[0]:
                self.model.write(0)
        self.ambient = AmbientDimmer(self.bl, lambda: self.lux, seconds=0, hysteresis=0, interval=0)
        self.lux, self.followed, self.bias = 1, None, 0
        self.make_idle_dimmer(board.now)

    def make_idle_dimmer(self, now):
        self.idle = IdleDimmer(self.bl, dim_after=1, off_after=3)
        self.idle_model = reference.Idle(self.model, now, 1, 3, 0.2)


class Lamp:
    """One chip, and each thing that a program may do to it: the methods that start with do_."""

    def __init__(self, board, profile, circuit, dice, nvm, offset):
        self.board, self.profile, self.circuit, self.dice = board, profile, circuit, dice
        self.nvm, self.offset, self.stored = nvm, offset, None
        self.laws, self.has_been_biased_down = Laws(), False
        self.chip, self.driver, self.replaced = circuit.wire(board), Driver(self), None

    bl = property(lambda self: self.driver.bl)
    model = property(lambda self: self.driver.model)

    def a_level(self):
        return self.dice.choice([0, 1, 0.2, 0.001, round(self.dice.random(), 3)])

    def deadlines(self):
        effect = self.model.effect
        return self.driver.idle_model.deadlines() + (
            effect.deadlines(self.board.now) if effect else []
        )

    def check_the_laws(self, call):
        self.has_been_biased_down |= self.driver.bias < 0
        most = self.circuit.light_for(self.model.limit, self.driver.lowest, self.driver.highest)
        most += self.circuit.tolerance * ("clock" in self.circuit.pins)
        self.laws.check(call, self.bl, self.chip.light, most, self.has_been_biased_down)

    def check(self):
        bl, model, effect = self.bl, self.model, self.model.effect
        shown, resting = bl.brightness, min(model.resting(), model.limit)
        if not effect:
            assert shown == approx(resting, abs=CLOSE) and bl.is_on == (resting > 0)
        elif effect.kind == "pattern":
            assert min(effect.first, effect.last, model.limit) - CLOSE <= shown
            assert shown <= max(effect.first, effect.last) + CLOSE
        else:
            # A tick of the effect before may have come just as this one began.
            level = min(effect.level(), model.limit)
            assert shown == approx(level, abs=0.03 + MARGIN / (effect.end - effect.start))
        assert bl.is_animating == bool(effect)
        assert bl.target == approx(model.target(), abs=CLOSE)
        assert model.is_suspended or self.driver.idle.is_idle == (model.cap is not None)
        assert (self.chip.light > 0) == (shown > 0)
        light = self.circuit.light_for(shown, self.driver.lowest, self.driver.highest)
        assert self.chip.light == approx(light, abs=self.circuit.tolerance)

    def do_write(self):
        self.bl.brightness = level = self.a_level()
        self.model.write(level)

    def do_write_u16(self):
        self.bl.brightness_u16 = level = self.dice.randrange(65536)
        self.model.write(level / 65535)

    def do_write_raw(self):
        name = "step" if "clock" in self.circuit.pins else "duty"
        most = getattr(self.bl, f"max_{name}")
        setattr(self.bl, name, value := self.dice.choice([0, most]))
        self.model.write(value / most)

    def do_on(self):
        self.bl.on()
        self.model.on()

    def do_off(self):
        self.bl.off()
        self.model.write(0)

    def do_toggle(self):
        self.model.write(0) if self.bl.is_on else self.model.on()
        self.bl.toggle()

    def do_adjust(self):
        delta = self.dice.choice([0.1234567, -0.0765432, 2, -2])
        self.bl.adjust(delta)
        self.model.write(min(max(self.model.start_of_adjust() + delta, 0), 1))

    def do_fade(self):
        level, seconds = self.a_level(), self.dice.choice([0.4, 2])
        self.model.fade(level, self.board.now, seconds)
        self.bl.fade_to(level, seconds, wait=False)

    def do_switch_with_a_fade(self):
        is_on, seconds = self.dice.random() < 0.5, self.dice.choice([0.4, 2])
        self.model.fade(None if is_on else 0, self.board.now, seconds)
        (self.bl.on if is_on else self.bl.off)(seconds=seconds, wait=False)

    def do_change_range(self):
        bl, driver = self.bl, self.driver
        before = driver.lowest, driver.highest
        if "clock" in self.circuit.pins:
            bl.max_step = self.dice.choice([3, 7])
            driver.highest = STEPS[bl.max_step]
        elif self.dice.random() < 0.5:
            bl.max_duty = driver.highest = self.dice.choice([0.5, 1])
        else:
            bl.min_duty = driver.lowest = self.dice.choice([0.2, 0.3])
        if (driver.lowest, driver.highest) != before:
            self.model.present_level(self.board.now)

    def do_change_limit(self):
        self.bl.limit = self.model.limit = self.dice.choice([1, 1, 0.75, 0.15])

    def level_reached(self):
        """Where a stopped effect is. Under the limit, that is more than shows."""
        limit, self.bl.limit = self.bl.limit, 1
        level, self.bl.limit = self.bl.brightness, limit
        return level

    def do_pattern(self):
        count, now = self.dice.choice([1, 2, None]), self.board.now
        seconds = 0.6 * (count or math.inf)
        if self.dice.random() < 0.5:
            self.model.begin("pattern", 0, self.model.level_of_on(), now, seconds)
            self.model.effect.is_a_blink = True
            self.bl.blink(0.3, 0.3, count=count)
        else:
            self.model.begin("pattern", 0.3, 0.9, now, seconds)
            self.bl.breathe(0.3, 0.9, 0.6, count=count)

    def do_blocking_effect(self):
        level, is_fade = self.a_level(), self.dice.random() < 0.5
        self.model.write(level) if is_fade else self.model.begin("pattern", 0, 1, self.board.now, 0)
        self.bl.fade_to(level, 0.03) if is_fade else self.bl.flash(0.01)
        self.model.effect = None

    def do_ctrl_c_in_an_effect(self):
        level, is_fade, now = self.a_level(), self.dice.random() < 0.5, self.board.now
        shown = min(self.model.present_level(now), self.model.limit)
        self.model.fade(level, now, 1) if is_fade else self.model.begin("pattern", 0, 1, now, 1)
        with self.in_the_main_program(ctrl_c_after=0.105), pytest.raises(KeyboardInterrupt):
            self.bl.fade_to(level, 1) if is_fade else self.bl.breathe(wait=True)
        assert not is_fade or self.level_reached() == approx(shown + (level - shown) / 10, abs=0.03)
        self.model.cut_short(self.level_reached())

    def do_write_through_a_fault(self):
        error, level = self.dice.choice([KeyboardInterrupt, OSError]), self.a_level()
        first, edges = self.dice.randrange(6), itertools.count()

        def fail():
            edge = next(edges)
            if edge == first or (edge > first and error is OSError):
                raise error

        with self.in_the_main_program(), contextlib.suppress(error, ValueError):
            around_pin_changes(self.board, fail)
            self.bl.brightness = level
        self.model.write(level)
        if error is OSError:
            self.board.advance(0.001)
            self.bl.update()
        excuse_a_cut_start_pulse(self.chip)

    @contextlib.contextmanager
    def in_the_main_program(self, ctrl_c_after=None):
        """Keeps the fault out of the other light's ticks."""
        mcu = self.board._mcu
        mcu.enable_irqs(False)
        if ctrl_c_after:
            self.board.interrupt(after=ctrl_c_after)
        yield
        mcu.on_operation = lambda: None
        mcu.enable_irqs(True)

    def do_update(self):
        self.model.pass_time(self.board.now, polled=True)
        assert self.bl.update() == self.bl.is_animating

    def do_stop(self):
        here = self.model.present_level(self.board.now)
        self.bl.stop()
        # The model knows the time only to a millisecond or two, so it goes on from the exact level.
        is_capped = self.model.effect and self.model.effect.kind == "dimming"
        assert self.level_reached() == approx(
            min(here, self.model.uncapped()) if is_capped else here, abs=0.03
        )
        self.model.stop(self.level_reached())

    def do_stop_and_restore(self):
        self.bl.stop(restore=True)
        self.model.effect = None

    def do_cancel_a_task(self):
        asyncio, awaited = self.board.modules["asyncio"], self.model.effect
        if not awaited or awaited.kind == "dimming" or awaited.end - self.board.now < 0.2:
            return

        async def main():
            task = asyncio.create_task(self.bl.finished())
            await asyncio.sleep(0.03)
            self.dice.choice([self.do_fade, self.do_pattern, self.do_off, lambda: None])()
            await asyncio.sleep(0.03)
            task.cancel()
            await asyncio.sleep(0.001)

        asyncio.run(main())
        if self.model.effect is awaited:
            self.model.cut_short(self.level_reached())
        elif self.model.effect:
            self.model.effect.moved_at = self.board.now

    def do_change_timer(self):
        self.bl.timer = timer = self.dice.choice([None, self.driver.timer, self.driver.timer])
        self.model.has_timer = timer is not None
        if self.model.effect:
            self.model.effect.timed = self.model.has_timer
        self.board.advance(0.011)

    def do_suspend(self):
        self.bl.suspend()
        self.model.suspend()

    def do_resume(self):
        self.bl.resume()
        self.model.resume()

    def do_resend(self):
        if "cs" in self.circuit.pins or self.dice.random() < 0.5:
            self.bl.resync()
        else:
            self.bl.frequency = self.dice.choice([1_000, 10_000])

    def do_bad_input(self):
        bl, idle, ambient = self.bl, self.driver.idle, self.driver.ambient
        owner, name = self.dice.choice(
            [(bl, "brightness"), (idle, "dim_after"), (idle, "dim_to"), (ambient, "bias")]
        )
        with pytest.raises(ValueError, match=name):
            setattr(owner, name, -2)

    def do_idle_update(self):
        self.driver.idle_model.update(self.board.now)
        self.driver.idle.update()
        fade = self.model.effect
        is_still = fade and fade.kind == "dimming" and abs(fade.first - fade.last) < CLOSE
        if is_still and not self.bl.is_animating:
            self.model.effect = None

    do_idle_update_often = do_idle_update_oftener = do_idle_update

    def do_wake(self):
        was_dark = not self.bl.is_on
        assert self.driver.idle.wake() == was_dark
        self.driver.idle_model.wake(self.board.now)

    def do_change_idle_dimmer(self):
        name, value = self.dice.choice(
            [("dim_after", None), ("dim_after", 0.5), ("dim_after", 2), ("off_after", None)]
            + [("off_after", 2), ("off_after", 0.7), ("dim_to", 0.5), ("dim_to", 0.1), (None, None)]
        )
        if name is None:
            self.driver.make_idle_dimmer(self.board.now)
        else:
            setattr(self.driver.idle, name, value)
            self.driver.idle_model.change(name, value, self.board.now)

    def do_ambient_update(self):
        driver = self.driver
        driver.lux, level = self.dice.choice([(1, 0.1), (10, 0.4), (1000, 1), (None, None)])
        self.model.pass_time(self.board.now, polled=True)
        driver.ambient.update()
        if level:
            driver.followed = level
            self.model.follow(min(max(level + driver.bias, 0), 1))

    def do_change_bias(self):
        driver = self.driver
        driver.ambient.bias = driver.bias = self.dice.choice([0, 0.25, -0.25])
        if driver.followed:
            self.model.follow(min(max(driver.followed + driver.bias, 0), 1))

    def do_store(self):
        memory, writes, saves = self.driver.memory, self.nvm.writes, self.dice.random() < 0.5
        if saves:
            memory.save()
        else:
            memory.update(), self.board.advance(1.1), memory.update()
        found = bytes(self.nvm[self.offset : self.offset + 10])
        stored = (found[3], int.from_bytes(found[4:6], "little")) if any(found) else None
        if self.model.is_on is not None:
            assert found == record(stored[1], stored[0])
            assert stored[1] / 65535 == approx(self.model.level, abs=CLOSE)
            assert stored[0] == self.model.is_on or not (saves or self.driver.restores_off)
        matters = slice(0 if saves or self.driver.restores_off else 1, 2)
        is_news = (stored or ())[matters] != (self.stored or ())[matters]
        assert self.nvm.writes - writes == is_news
        self.stored = stored

    def do_replace_driver(self):
        if self.replaced:
            self.replaced.bl.deinit()
        self.replaced, self.model.effect = self.driver, None
        if self.profile.startswith("cp"):  # where a pin has one owner
            self.bl.deinit()
            self.replaced = None
        self.driver = Driver(self)

    def do_use_replaced_driver(self):
        old, choice = self.replaced, self.dice.randrange(3)
        if old and choice == 0:
            old.bl.deinit()
            self.replaced = None
        elif old and choice == 1:
            old.bl.update(), old.bl.stop(), old.memory.save()
        elif old:
            self.model.effect = None
            self.driver, self.replaced = old, self.driver
            self.do_write()
            self.do_store_at_once()

    def do_store_at_once(self):
        self.driver.memory.save()
        if self.model.is_on is not None:
            found = self.nvm[self.offset : self.offset + 10]
            self.stored = found[3], int.from_bytes(found[4:6], "little")

    def do_wait(self):
        self.board.advance(self.dice.choice([0.1, 0.3, 0.3, 1.2]))

    do_wait_often = do_wait_oftener = do_wait


CALLS = [name for name in vars(Lamp) if name.startswith("do_")]


def run(seed, calls=CALLS_A_SEED):
    dice, log = random.Random(seed), []
    profile, name = dice.choice(list(PROFILES)), dice.choice(FIRST)
    # Each run leaves out some kinds of call, so that the rest meet more often.
    allowed = [call for call in CALLS if dice.random() < 0.6 or call == "do_wait"]
    with Board(**PROFILES[profile], uptime=2**30 / 1000 - 10) as board:
        nvm = Nvm(20)
        lamps = [
            Lamp(board, profile, CIRCUITS[name], dice, nvm, 0),
            Lamp(board, profile, SECOND, dice, nvm, 10),
        ]
        try:
            for _ in range(calls):
                which, call = int(dice.random() < 0.25), dice.choice(allowed)
                log.append(f"{board.now:.3f} s, light {which}: {call}")
                getattr(lamps[which], call)()
                while any(abs(t - board.now) < MARGIN for lamp in lamps for t in lamp.deadlines()):
                    board.advance(MARGIN)
                for lamp in lamps:
                    lamp.check_the_laws(call[3:] if lamp is lamps[which] else None)
                    lamp.model.pass_time(board.now)
                    lamp.check()
            board.check()
        except Exception as error:
            steps = "\n".join(log[-25:])
            raise AssertionError(f"seed {seed}, {profile}, {name}, after:\n{steps}") from error
    return calls


if __name__ == "__main__":
    seeds = range(1000, 1000 + math.ceil(int(sys.argv[1]) / CALLS_A_SEED))
    print(f"{sum(map(run, seeds))} calls agreed with the reference model.")
