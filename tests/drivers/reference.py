"""What docs/api.md says that a light does, written from that page and not from the drivers."""

import math
from dataclasses import dataclass


@dataclass
class Effect:
    kind: str  # "fade", "dimming" or "pattern"
    first: float
    last: float  # a pattern stays between the two
    start: float
    end: float  # infinite for an endless one
    timed: bool = False
    moved_at: float = 0  # when it was last advanced

    def level(self):
        share = (self.moved_at - self.start) / (self.end - self.start)
        return self.first + (self.last - self.first) * share


class Light:
    def __init__(self, has_timer):
        self.level, self.is_on = 1, None  # None until the user has chosen
        self.automatic = self.stopped_at = self.cap = self.effect = None
        self.automatic_is_a_stop = self.is_suspended = False
        self.has_timer = has_timer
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

    def begin(self, kind, first, last, now, seconds):
        if kind == "fade":
            self.write(last)
        elif kind == "pattern" and self.is_suspended:
            self.act()
        timed = self.has_timer and kind != "dimming"
        self.effect = Effect(kind, first, last, now, now + seconds, timed, now)

    def stop(self, here):
        effect, self.effect = self.effect, None
        if effect is None:
            return
        if effect.kind == "dimming":
            self.cap = here
        elif effect.kind == "fade" and effect.last:
            self.write(here)
        else:
            self.stopped_at = here
            if effect.kind == "fade":
                self.is_on = here > 0
            elif here:
                self.set_automatic(here, is_a_stop=True)
            self.act()

    def cut_short(self, here):
        if self.effect and self.effect.kind != "pattern":
            self.stop(here)
        self.effect = None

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
        self.light.act()
        self.start(now)

    def update(self, now, showing):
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
                light.cap = min(due, light.cap) if goes_deeper and light.cap is not None else due
                light.begin("dimming", showing, light.resting(), now, self.FADE)
        light.pass_time(now, polled=True)
