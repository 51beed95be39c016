"""How a snippet is run and watched, and when two results are the same."""

import re
from itertools import pairwise

WATCHED, BUTTON = (4, 5), 6
LIMIT_MS, STEP_MS, SETTLE_MS, WINDOW_MS, SLOW_WINDOW_MS = 1500, 2, 25, 25, 400
ADC_VOLTS = 1.0  # on a Pico's GP26. The emulated C3's converter always gives 0.
UNTOUCHED = " as at boot"
NO_RESULT = "NO RESULT"  # the emulator crashed or hung


def result(printed="", error="", message="", pins=("", "")):
    return {"printed": printed, "error": error, "message": message, "pins": list(pins)}


def observe(side, row):
    """Runs the code to its end, on firmware or on the fakes, and then looks at the pins."""
    steps = re.findall(r"(\d)@(\d+)", row.note("button"))
    levels, now = {int(when): int(level) for level, when in steps}, 0
    if 0 in levels:
        side.hold_button(levels.pop(0))
    side.start(row.code)
    while side.is_running() and not side.has_reset() and now < LIMIT_MS:
        side.advance(STEP_MS)
        now += STEP_MS
        for when in [when for when in levels if when <= now]:
            side.hold_button(levels.pop(when))
    ending = "never ends" if side.is_running() else ""
    if not side.has_reset():
        side.advance(SETTLE_MS)
    if side.has_reset():
        return result(error="reset")
    began = side.now()
    side.advance(SLOW_WINDOW_MS if "# slow" in row.code else WINDOW_MS)
    printed, error, message = side.outcome()
    pins = []
    for changes in (side.changes[gpio] for gpio in WATCHED):
        has_moved = len({change[1:] for change in changes}) > 1 or "# at boot" in row.code
        pins.append(describe(changes, began) + ("" if has_moved else UNTOUCHED))
    return result(printed.strip(), error or ending, message, pins)


def describe(changes, since):
    """`changes` has (ns, signal or None, pull or None). A signal is (share, period in ns, ...)."""
    _, last, pull = changes[-1]
    if last and last[1]:
        return f"pwm {1e9 / last[1]:.2f} {last[0]:.5f}"
    levels = [(when, bool(each and each[0])) for when, each, _ in changes]
    edges = [b for a, b in pairwise(levels) if a[1] != b[1] and b[0] >= since]
    rises = [index for index, (_, level) in enumerate(edges) if level]
    if len(rises) >= 2 and (length := edges[rises[-1]][0] - edges[rises[0]][0]):
        high = sum(edges[index + 1][0] - edges[index][0] for index in rises[:-1])
        return f"pwm {(len(rises) - 1) * 1e9 / length:.2f} {high / length:.5f}"
    if last:
        return "high" if last[0] else "low"
    return {None: "undriven", 0: "pulled-down", 1: "pulled-up"}[pull]


def is_the_same(real, other):
    """Of an error only the type counts. A pin that the source says nothing of does not count."""
    if real["error"] != other["error"] or not all(map(same_pin, real["pins"], other["pins"])):
        return False
    if re.search(r"^\w+Error: ", real["printed"], re.M):  # a callback's, which a board prints
        return True
    words = real["printed"].split(), other["printed"].split()
    return len(words[0]) == len(words[1]) and all(map(same_word, *words))


def same_pin(real, other):
    if not real or (real.endswith(UNTOUCHED) and other.endswith(UNTOUCHED)):
        return True
    real, other = real.removesuffix(UNTOUCHED), other.removesuffix(UNTOUCHED)
    if not (real.startswith("pwm") and other.startswith("pwm")):
        return real == other
    (hz, share), (other_hz, other_share) = (map(float, each.split()[1:]) for each in (real, other))
    # Only a rounding or a count of a C3's finer timer may lie between the two.
    return abs(hz - other_hz) <= 0.001 * hz and abs(share - other_share) <= 0.0005


def same_word(real, other):
    """A number from about() may be out by 3 and a tenth."""
    if real.startswith("~") and other.startswith("~"):
        return abs(int(real[1:]) - int(other[1:])) <= 3 + abs(int(real[1:])) / 10
    return real == other
