"""A second, simpler writing of State, with brightnesses in place of raw values.

It keeps the same facts as State, so it catches a slip in the code but shares a mistake in the
design. laws.py has the checks that need no model.
"""

import math
from dataclasses import dataclass, replace

TURN = 0.3  # seconds, for each half of a blink or a breath


@dataclass
class Effect:
    kind: str  # "fade", "dimming" or "pattern"
    first: float
    last: float  # a pattern stays between the two
    start: float
    end: float  # infinite for an endless one
    timed: bool = False
    moved_at: float = 0  # when it was last advanced
    is_a_blink: bool = False
    is_from_on: bool = False

    def level(self):
        seconds = self.moved_at - self.start
        if self.kind != "pattern":
            share = seconds / (self.end - self.start)
        elif self.is_a_blink:
            share = int(seconds % (2 * TURN) < TURN)
        else:
            share = 1 - abs(seconds % (2 * TURN) / TURN - 1)
        return self.first + (self.last - self.first) * share

    def deadlines(self, now):
        """Its end, and the nearest time at which a pattern turns."""
        turn = self.start + TURN * round((now - self.start) / TURN)
        return [self.end, turn] if self.kind == "pattern" and turn > self.start else [self.end]


class Light:
    def __init__(self, has_timer):
        self.level, self.is_on = 1, None  # None until the user has chosen
        self.automatic = self.stopped_at = self.cap = self.effect = None
        self.automatic_is_a_stop = self.is_suspended = self.touch_ends_the_stop = False
        self.has_timer, self.limit = has_timer, 1
        self.activity = 0

    def uncapped(self):
        if self.stopped_at is not None:
            return self.stopped_at
        if self.is_on is False:
            return 0
        return self.automatic if self.automatic is not None else self.level if self.is_on else 0

    def resting(self):
        cap = 0 if self.is_suspended else 1 if self.cap is None else self.cap
        return min(cap, self.uncapped())

    def present_level(self, now):
        """What something that starts now starts from. A running effect is brought up to date."""
        if self.effect:
            self.effect.moved_at = now
            if now >= self.effect.end:
                self.effect = None
        return self.effect.level() if self.effect else self.resting()

    def target(self):
        if self.is_on is None and not self.automatic_is_a_stop:
            return self.automatic or 0
        return self.level if self.is_on else 0

    def level_of_on(self):
        return self.automatic or self.level

    def start_of_adjust(self):
        is_ambients = self.is_on and self.stopped_at is None and not self.automatic_is_a_stop
        return self.level if is_ambients else self.uncapped()

    def act(self):
        self.activity += 1
        self.is_suspended = False
        self.lift_cap()

    def lift_cap(self):
        self.cap = None
        if self.effect and self.effect.kind == "dimming":
            self.effect = None

    def write(self, level):
        if level:
            self.level = level
            self.set_automatic(None)
        self.is_on, self.stopped_at, self.effect = level > 0, None, None
        self.act()

    def set_automatic(self, level, is_a_stop=False):
        self.automatic, self.automatic_is_a_stop = level, is_a_stop

    def on(self):
        if not self.automatic:
            self.set_automatic(None)
        self.is_on, self.stopped_at, self.effect = True, None, None
        self.act()

    def follow(self, level):
        self.set_automatic(level)
        if self.is_on is not False:
            self.stopped_at = None

    def fade(self, level, now, seconds):
        """To a new level, or with None to that of on(). The same fade as before goes on."""
        first, running = min(self.present_level(now), self.limit), self.effect
        last = self.level_of_on() if level is None else level
        self.on() if level is None else self.write(level)
        self.begin("fade", first, last, now, seconds)
        is_as_long = running and math.isclose(running.end - running.start, seconds)
        if is_as_long and running.kind == "fade" and abs(running.last - last) < 1e-5:
            self.effect = replace(running, timed=self.has_timer)
        self.effect.is_from_on = level is None

    def begin(self, kind, first, last, now, seconds):
        if kind == "pattern" and self.is_suspended:
            self.act()
        timed = self.has_timer and kind != "dimming"
        self.effect = Effect(kind, first, last, now, now + seconds, timed, now)

    def stop(self, here):
        effect, self.effect = self.effect, None
        if effect is None:
            return
        if effect.kind == "dimming":
            self.cap = here
        elif effect.kind == "fade" and effect.last and not effect.is_from_on:
            self.write(here)
        else:
            self.stopped_at = here
            self.touch_ends_the_stop = effect.kind == "pattern" or effect.is_from_on
            if effect.kind == "fade":
                self.is_on = here > 0
            elif here:
                self.set_automatic(here, is_a_stop=True)
            self.act()

    def cut_short(self, here):
        if self.effect and self.effect.kind != "pattern":
            self.stop(here)
        self.effect = None

    def touch(self):
        is_stopped = self.stopped_at is not None and self.touch_ends_the_stop
        if is_stopped and (self.is_on or not self.stopped_at):
            self.stopped_at = None
            if self.automatic_is_a_stop:
                self.set_automatic(None)
        self.act()

    def suspend(self):
        self.is_suspended, self.effect = True, None

    def resume(self):
        if self.is_suspended:
            self.act()

    def pass_time(self, now, polled=False):
        if self.effect and (polled or self.effect.timed):
            self.effect.timed &= not polled
            self.effect.moved_at = now
            if now >= self.effect.end:
                self.effect = None


class Idle:
    FADE = 0.5

    def __init__(self, light, now, dim_after, off_after, dim_to):
        self.light, self.dim_after, self.off_after, self.dim_to = (
            light,
            dim_after,
            off_after,
            dim_to,
        )
        self.start(now)

    def start(self, now):
        self.since, self.activity, self.cap = now, self.light.activity, None

    def deadlines(self):
        return [self.since + each for each in (self.dim_after, self.off_after) if each is not None]

    def wake(self, now):
        self.light.touch()
        self.start(now)

    def change(self, name, value, now):
        if name != "dim_to" and self.dim_after is None and self.off_after is None:
            self.since = now
        setattr(self, name, value)

    def update(self, now):
        light = self.light
        if self.activity != light.activity:
            self.start(now)
        due = None
        for after, cap in (self.dim_after, self.dim_to), (self.off_after, 0):
            if after is not None and now - self.since >= after:
                due = cap
        alert = light.effect and light.effect.kind != "dimming" and light.effect.end < math.inf
        if due != self.cap and not alert and not light.is_suspended:
            goes_deeper = due is not None and (self.cap is None or due < self.cap)
            self.cap = due
            if due is None:
                light.lift_cap()
            else:
                showing = min(light.present_level(now), light.limit)
                light.cap = min(due, light.cap) if goes_deeper and light.cap is not None else due
                light.begin("dimming", showing, light.resting(), now, self.FADE)
        light.pass_time(now, polled=True)
