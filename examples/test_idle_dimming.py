"""A test of a board script, run on a PC with pytest."""


def test_the_screen_goes_dark_and_a_touch_wakes_it(ncp_board):
    chip = ncp_board.wire("ncp5604a", en=4)
    ncp_board.run("idle_dimming.py", seconds=5)
    assert chip.light == 0
    ncp_board.press(14)
    assert chip.light > 0.5
