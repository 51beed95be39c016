"""Each format that `ncp-sim check` reads, as its makers and spreadsheets write it."""

import itertools
import re
import struct
import zipfile
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

from ncp_sim._captures import capture, judge, open_capture, sigrok_file

from ..support import recordings
from ..support.recordings import US, Recording, frames, sigrok_session
from ..support.reports import step_times, steps

FILE = Path("capture.dat")  # the name says nothing
WIRES = frames([3, 7, 1], first=20 * US, gap=150 * US)
THREE_FRAMES = Recording(WIRES, 0, 350 * US, 25_000_000)


def text(make, **options):
    return lambda path, recording: path.write_text(make(recording, **options))


LOGIC = {
    "sigrok": sigrok_session,
    "sigrok, one member": partial(sigrok_session, member_bytes=0),
    "sigrok, many members that split samples": partial(sigrok_session, unit=2, member_bytes=15),
    "VCD": text(recordings.vcd),
    "VCD, a change a line": text(recordings.vcd, between="\n"),
    "Logic 1": text(recordings.saleae, version=1),
    "Logic 2": text(recordings.saleae),
    "Logic 2, negative times": text(recordings.saleae, zero=-0.0002),
    "Logic 2, ISO times over midnight": text(recordings.saleae, iso=True),
    "sigrok CSV": text(recordings.sigrok_csv),
}
SCOPES = {"Rigol": text(recordings.rigol), "Siglent": text(recordings.siglent)}
FORMATS = LOGIC | SCOPES
CSV = [name for name in FORMATS if re.match("Logic|sigrok CSV|Rigol|Siglent", name)]


@pytest.fixture
def check(cli):
    def run(content=None, pins="cs=0,clock=1", options=""):
        if content is not None:
            FILE.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli(f"check {FILE} --chip ncp5008 --pins {pins} {options}")

    return run


def pins_of(name):
    return "cs=ch1,clock=2" if name in SCOPES else "cs=0,clock=1"


def assert_three_frames(result):
    status, output = result
    assert status == 0, output
    assert steps(output) == [3, 7, 1]
    assert step_times(output) == approx([34e-6, 200e-6, 326e-6], abs=1.1e-6)


def assert_refused(result, cause=""):
    status, output = result
    assert (status, len(output.splitlines()), cause in output) == (2, 1, True), output


def levels_in(content, name, threshold=None):
    FILE.write_text(content)
    opened = open_capture(FILE)
    opened.threshold = threshold
    trace = opened.trace(*opened.find(name))
    return list(zip(map(round, trace.times), trace.levels, strict=True))


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_told_by_its_content(check, name):
    FORMATS[name](FILE, THREE_FRAMES)
    assert_three_frames(check(pins=pins_of(name)))


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=15)
@given(
    st.lists(st.sets(st.integers(1, 299)), min_size=2, max_size=4),
    st.sampled_from([100_000, 1_000_000, 24_000_000, 100_000_000]),
)
def test_every_edge_is_read_where_it_was(cli, name, edges, rate):
    wires = [[(at, count % 2) for count, at in enumerate([0, *sorted(each)])] for each in edges]
    in_ns = [[((at - 0.5) * 1e9 / rate, level) for at, level in wire] for wire in wires]
    FORMATS[name](FILE, Recording(in_ns, 0, 300e9 / rate, rate))
    opened = open_capture(FILE)
    for wire, channel in zip(wires, opened.channels, strict=False):
        trace = opened.trace(channel)
        samples = [round((when - opened.start) * rate / 1e9) for when in trace.times]
        assert list(zip(samples, trace.levels, strict=True)) == wire


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=3))), st.floats(0, 2)
)
def test_damage_gives_a_verdict_or_one_line(check, name, changes, kept):
    FORMATS[name](FILE, Recording(WIRES, 15 * US, 40 * US, 2_000_000))
    data = bytearray(FILE.read_bytes())
    for share, lost, added in changes[:3]:
        at = int(share * len(data))
        data[at : at + lost] = added
    status, output = check(bytes(data[: int(kept * len(data))]), pins_of(name))
    if status == 2:
        assert_refused((status, output))
    else:
        assert ("No rule was broken", "Broken rules")[status] in output


@pytest.mark.parametrize(
    "output", ["srzip", "vcd", "csv", "csv:time=true", "csv:label=channel", "csv:label=off"]
)
def test_what_sigrok_writes(check, sigrok, output):
    Path("raw").write_bytes(bytes(cs | clock << 1 for cs, clock in THREE_FRAMES.samples()))
    sigrok("-i", "raw", "-I", "binary:samplerate=25000000", "-o", "made.sr")
    sigrok("-i", "made.sr", "-O", output, "-o", FILE)
    result = check()
    assert_three_frames(result)
    assert "at 25 MHz" in result[1]


def test_a_channel_in_a_samples_second_byte(check):
    sigrok_session(FILE, THREE_FRAMES, unit=2, first_probe=7)
    assert_three_frames(check(pins="cs=D7,clock=D8"))


def test_the_analogue_channels_of_a_sigrok_session(check):
    with zipfile.ZipFile(FILE, "w") as archive:
        archive.writestr("metadata", "[device 1]\nsamplerate=25 MHz\nanalog1=CH1\nanalog2=CH2\n")
        for place in 0, 1:
            samples = (struct.pack("<f", 5 * each[place]) for each in THREE_FRAMES.samples())
            archive.writestr(f"analog-1-{place + 1}-1", b"".join(samples))
    assert_three_frames(check(pins="cs=CH1,clock=CH2"))


def european(content):
    return content.replace(",", ";").replace(".", ",")


SPREADSHEETS = {
    "semicolons and decimal commas": lambda content: european(content).encode(),
    "tabs": lambda content: content.replace(",", "\t").encode(),
    "BOM and CRLF": lambda content: content.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": lambda content: content.replace("\n", "\r").encode(),
    "UTF-16": lambda content: content.encode("utf-16"),
    "UTF-16 with no BOM": lambda content: content.encode("utf-16-le"),
    "a title": lambda content: ("Source: Écran, essai 2,,\n,,\n" + content).encode("cp1252"),
    "empty rows": lambda content: content.replace("\n", "\n,,\n\n").encode(),
    "quotes": lambda content: re.sub(r"[^,\n]+", r'"\g<0>"', content).encode(),
    "capitals": lambda content: content.upper().encode(),
    "notes beside the rows": lambda content: re.sub(
        r"(?m)^-?\d.*", r"\g<0>,fine", content
    ).encode(),
}


@pytest.mark.parametrize("name", CSV)
@pytest.mark.parametrize("form", SPREADSHEETS)
def test_a_csv_file_reads_the_same_after_a_spreadsheet(check, name, form):
    FORMATS[name](FILE, Recording(WIRES, 0, 350 * US, 2_000_000))
    plain = check(pins=pins_of(name))
    assert_three_frames(plain)
    if form == "capitals":  # the report names each channel as the file does
        plain = plain[0], plain[1].replace("(Channel ", "(CHANNEL ")
    assert check(SPREADSHEETS[form](FILE.read_text()), pins_of(name)) == plain


HEAD = "Time [s],Channel 0,Channel 1\n"
VCD_HEAD = "$timescale 1 us $end $var wire 1 ! a $end $var wire 1 % b $end $enddefinitions $end\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"<SALEAE>\0\0\0\0\1\0\0\0", "export it as CSV or VCD"),
        (b"PK\3\4 and no more", "its zip is damaged or cut short"),
        ("Dear diary\n", "no rows of numbers"),
        (HEAD + "0,000,1,1\n0,001,0,1\n", "decimal commas"),
        (HEAD + "0,018,SPI,MOSI\n1,019,SPI,MISO\n", "decimal commas"),
        (HEAD + "0.00,1,1\n0.01,0,1\n0.01,1,1\n0.02,1,1\n", "its times have lost digits"),
        (HEAD + "0,1,1\n2,0,1\n1,1,1\n3,1,1\n", "line 4, '1,1,1': its time goes backwards"),
        (HEAD + "0,1,1\n1,1,1\n2,#N/A,1\n3,1,1\n", "line 4"),
        (HEAD + "0,NaN,1\n1,1,1\n2,1,1\n", "line 2, '0,NaN,1'"),
        (HEAD + "0,1,n/a\n1,1,1\n2,1,1\n", "line 2"),
        (HEAD + "0,1,1\n#REF!,0,1\n2,1,1\n3,1,1\n", "line 3"),
        (HEAD + "(0.2),1,1\n(0.1),0,1\n0,1,1\n1,1,1\n", "line 2, '(0.2),1,1'"),
        ("D0,D1\n?,1\n1,1\n1,0\n", "line 2"),
        (HEAD + "0,1,1\n", "it lasts 0 s"),
        ("D0,D1\n1,1\n1,0\n", "--rate 24MHz"),
        (VCD_HEAD[:30], "it is damaged"),
        (VCD_HEAD[:43], "cut short before $enddefinitions"),
        (VCD_HEAD + "#0 1! 1% #5 0! #3 1! #9", "'#3' goes back in time"),
        (VCD_HEAD + "#0 1! #5 0!", "b has no samples"),
        (VCD_HEAD.replace("1 us", "") + "#0 1! 1% #5", "no $timescale"),
    ],
)
def test_a_file_that_cannot_be_read_gets_its_cause(check, content, cause):
    assert_refused(check(content), cause)


@pytest.mark.parametrize("heading", ["\ns,-,-", ",Notes", ",Notes\ns,,"])
def test_a_row_of_units_and_a_column_for_notes(check, heading):
    content = recordings.saleae(THREE_FRAMES).replace("\n", heading + "\n", 1)
    assert_three_frames(check(content, "cs=Channel0,clock=Channel1"))


@pytest.mark.parametrize("zone", ["+0100", "-03:30", "Z", ""])
def test_each_way_to_write_a_time_zone(check, zone):
    assert_three_frames(check(recordings.saleae(THREE_FRAMES, iso=True).replace("+01:00", zone)))


def test_an_old_session_with_an_indented_trigger(check):
    sigrok_session(Path("new.sr"), THREE_FRAMES)
    with zipfile.ZipFile("new.sr") as new, zipfile.ZipFile(FILE, "w") as old:
        old.writestr("metadata", new.read("metadata").replace(b"D0\n", b"SEL\n trigger1 = 0\n"))
        old.writestr("logic-1", new.read("logic-1-1"))
    assert_three_frames(check(pins="cs=SEL,clock=D1"))


def test_no_file_and_a_folder(check):
    assert_refused(check(), "No such file")
    FILE.mkdir()
    assert_refused(check(), "not a plain file")


def test_a_session_that_lacks_a_member(check):
    sigrok_session(Path("whole.sr"), THREE_FRAMES, member_bytes=1000)
    with zipfile.ZipFile("whole.sr") as whole, zipfile.ZipFile(FILE, "w") as archive:
        for name in set(whole.namelist()) - {"logic-1-4"}:
            archive.writestr(name, whole.read(name))
    assert_refused(check(), "logic-1-4 are missing")


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [
        (sigrok_file, "MOST_BYTES", "GB is the most"),
        (capture, "MOST_EDGES", "a channel has over 20 edges"),
        (judge, "MOST_CHANGES", "over 20 edges that are no steady PWM"),
    ],
)
def test_limits(check, monkeypatch, module, limit, cause):
    sigrok_session(FILE, THREE_FRAMES)
    monkeypatch.setattr(module, limit, 20)
    assert_refused(check(), cause)


@pytest.mark.parametrize(
    "content", [recordings.vcd(THREE_FRAMES) + "1", recordings.saleae(THREE_FRAMES) + "0.0004,"]
)
def test_a_file_cut_short_is_read_as_far_as_it_goes(check, content):
    result = check(content)
    assert_three_frames(result)
    assert "cut short" in result[1]


def test_the_rate_is_given_or_else_guessed_from_the_edges(check):
    assert_three_frames(
        check(
            "D0,D1\n" + recordings.sigrok_csv(THREE_FRAMES).split("logic\n")[1],
            options="--rate 25M",
        )
    )
    wires = frames([3, 7, 1], first=20_130, gap=150_070, half=2_030)
    for mhz in 1, 12, 24, 100:
        _, output = check(recordings.saleae(Recording(wires, 0, 350 * US, mhz * 10**6)))
        assert f"at {mhz} MHz" in output.splitlines()[0] and "a guess" in output


def test_vectors_reals_and_unknown_values_in_a_vcd(cli):
    content = """$timescale 10ns $end $scope module top $end
        $var reg 4 # bus [7:4] $end $var real 64 $ volts $end $var wire 1 ! Channel 0 $end
        $upscope $end $enddefinitions $end
        $dumpvars bx # r0.1 $ x! $end
        #1 b10 # 1! #2 b1000 # r3.2 $ x! $comment 0! $end #3 bz # z! r0 $ #4 0!
    """
    assert levels_in(content, "BUS[5]") == [(10, 1), (20, 0), (30, capture.FLOATING)]
    assert levels_in(content, "top.volts") == [(0, 0), (20, 1), (30, 0)]
    assert levels_in(content, "channel 0") == [(10, 1), (30, capture.FLOATING), (40, 0)]


def test_a_floating_wire_goes_to_its_pull_resistor(check):
    status, output = check(VCD_HEAD + "#0 z! 1% #10 0! #12 0% #14 1% #16 z! #30", "cs=a,clock=b")
    assert status == 0 and "step 1" in output


def test_a_slow_noisy_edge_is_one_edge_and_the_threshold_can_be_moved(cli):
    volts = [0, 1.0, 1.6, 1.7, 1.6, 1.8, 1.5, 2.1, 3.3, 1.7, 1.6, 1.7, 1.2, 0]
    content = "Time (ns),CH1\n" + "".join(f"{ns},{each}\n" for ns, each in enumerate(volts))
    assert levels_in(content, "1") == [(0, 0), (7, 1), (12, 0)]
    assert levels_in(content, "1", threshold=0.5) == [(0, 0), (1, 1), (13, 0)]


@pytest.mark.parametrize(("volts", "level"), [(0.05, 0), (3.3, 1)])
def test_noise_on_a_steady_wire_makes_no_edges(cli, volts, level):
    noisy = zip(range(50), itertools.cycle([volts - 0.1, volts + 0.1]))
    content = "Time (ns),CH1\n" + "".join(f"{ns},{each}\n" for ns, each in noisy)
    assert levels_in(content, "CH1") == [(0, level)]


def test_channels_of_one_name_go_by_their_place(check):
    content = recordings.saleae(THREE_FRAMES).replace("Channel 0,Channel 1", "Probe,Probe")
    assert_refused(check(content, "cs=probe,clock=1"), "its place among the channels")
    assert_three_frames(check())
