"""Pins as a logic analyser samples them, and the files that analysers and scopes save."""

import itertools
import random
import zipfile
from datetime import datetime, timedelta

US, MS = 1_000, 1_000_000


class Recording:
    def __init__(self, wires, start, end, rate=24_000_000):
        """Each wire is its (nanoseconds, level) pairs, the first of them no later than `start`."""
        self.rate, self.count = rate, self._sample(end - start, rate)
        self.width = len(wires)
        changes = [
            (max(self._sample(when - start, rate), 0), place, level)
            for place, wire in enumerate(wires)
            for when, level in wire
        ]
        levels, rows = [0] * len(wires), {}
        for sample, place, level in sorted(changes, key=lambda change: change[0]):
            levels[place] = level
            if sample < self.count:
                rows[sample] = tuple(levels)
        self.rows = [next(same) for _, same in itertools.groupby(rows.items(), lambda row: row[1])]

    @staticmethod
    def _sample(ns, rate):
        return int(-(-ns * rate // 10**9))

    def runs(self):
        """The levels, and how many samples they last."""
        ends = [sample for sample, _ in self.rows[1:]] + [self.count]
        return [(levels, end - at) for (at, levels), end in zip(self.rows, ends, strict=True)]

    def samples(self):
        return (levels for levels, count in self.runs() for _ in range(count))


def frames(steps, first=MS, gap=MS, lead=2 * US, half=2 * US):
    """CS and CLOCK of an NCP5008, which counts the rising edges while CS is low."""
    cs, clock = [(0, 1)], [(0, 1)]
    for number, step in enumerate(steps):
        at = first + number * gap
        cs.append((at, 0))
        for pulse in range(step):
            rise = at + lead + 2 * half * pulse
            clock += [(rise - min(half, lead / 2), 0), (rise, 1)]
        cs.append((at + lead + 2 * half * step, 1))
    return [cs, clock]


def pwm(hz, duty, start, end, lit=1):
    period = 1e9 / hz
    starts = (start + period * cycle for cycle in range(round((end - start) / period)))
    return [edge for at in starts for edge in ((at, lit), (at + duty * period, 1 - lit))]


def sigrok_session(path, recording, unit=1, member_bytes=4 << 20, first_probe=0):
    """With no `member_bytes`, the samples are in one member, as in the first version."""
    probes = "".join(f"probe{number + 1}=D{number}\n" for number in range(8 * unit))
    metadata = (
        f"[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n"
        f"total probes={8 * unit}\nsamplerate={recording.rate / 1e6:g} MHz\n"
        f"{probes}unitsize={unit}\n"
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2" if member_bytes else "1")
        archive.writestr("metadata", metadata)
        waiting, numbers = bytearray(), itertools.count(1)
        for levels, count in recording.runs():
            bits = sum(level << place for place, level in enumerate(levels, first_probe))
            waiting += bits.to_bytes(unit, "little") * count
            while member_bytes and len(waiting) > member_bytes:
                archive.writestr(f"logic-1-{next(numbers)}", bytes(waiting[:member_bytes]))
                del waiting[:member_bytes]
        archive.writestr(f"logic-1-{next(numbers)}" if member_bytes else "logic-1", bytes(waiting))


def vcd(recording, between=" "):
    """Its identifiers are the two that look like a time and a keyword."""
    codes = "#$!%"[: recording.width]
    lines = ["$timescale 1 ps $end", "$scope module top $end"]
    lines += [f"$var wire 1 {code} D{place} $end" for place, code in enumerate(codes)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for sample, levels in recording.rows:
        changes = (f"{level}{code}" for level, code in zip(levels, codes, strict=True))
        lines.append(between.join([f"#{round(sample * 1e12 / recording.rate)}", *changes]))
    return "\n".join([*lines, f"#{round(recording.count * 1e12 / recording.rate)}", ""])


def saleae(recording, version=2, zero=0.0, iso=False):
    """A row for each change, and one for the end."""

    def stamp(sample):
        if not iso:
            return f"{sample / recording.rate + zero:.{9 if version == 2 else 15}f}"
        seconds, ns = divmod(round(sample * 1e9 / recording.rate) + 999_000_000, 10**9)
        date = datetime(2025, 12, 31, 23, 59, 59) + timedelta(seconds=seconds)
        return f"{date.isoformat()}.{ns:09}+01:00"

    comma, time = (",", "Time [s]") if version == 2 else (", ", "Time[s]")
    rows = [[time, *(f"Channel {place}" for place in range(recording.width))]]
    for sample, levels in [*recording.rows, (recording.count, recording.rows[-1][1])]:
        rows.append([stamp(sample), *map(str, levels)])
    return "".join(comma.join(row) + "\n" for row in rows)


def sigrok_csv_parts(recording):
    names = ", ".join(f"D{place}" for place in range(recording.width))
    yield (
        f"; CSV generated by libsigrok 0.5.2\n; Channels ({recording.width}/8): {names}\n"
        f"; Samplerate: {recording.rate / 1e6:g} MHz\n{','.join(['logic'] * recording.width)}\n"
    )
    for levels, count in recording.runs():
        for done in range(0, count, 1 << 20):
            yield (",".join(map(str, levels)) + "\n") * min(count - done, 1 << 20)


def sigrok_csv(recording):
    return "".join(sigrok_csv_parts(recording))


def volts(recording):
    noise = random.Random(5)
    for levels in recording.samples():
        yield ",".join(f"{3.3 * level + noise.uniform(-0.2, 0.2):.2e}" for level in levels)


def rigol(recording):
    names = ",".join(f"CH{place + 1}" for place in range(recording.width))
    head = f"X,{names},Start,Increment,\nSequence,{'Volt,' * recording.width}"
    head += f"-6.000000e-04,{1 / recording.rate:.6e}\n"
    return head + "".join(f"{index},{row},\n" for index, row in enumerate(volts(recording)))


def siglent(recording):
    names = ",".join(f"CH{place + 1}" for place in range(recording.width))
    head = (
        f"Record Length,Analog:{recording.count}\nSample Interval,CH1:{1 / recording.rate:.6E}\n"
        f"Vertical Units,CH1:V\nModel Number,SDS1104X-E\nSource,{names}\n"
        f"Second{',Volt' * recording.width}\n"
    )
    rows = enumerate(volts(recording))
    return head + "".join(f"{index / recording.rate - 7e-4:.9E},{row}\n" for index, row in rows)
