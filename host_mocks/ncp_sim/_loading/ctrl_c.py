"""Tells a Ctrl-C on the simulated board from one that the user pressed on the PC."""

MARK = "ncp_sim_came_from_the_board"


def mark_as_the_boards(error: BaseException) -> BaseException:
    if isinstance(error, KeyboardInterrupt):
        vars(error)[MARK] = True
    return error


def press_ctrl_c() -> None:
    raise mark_as_the_boards(KeyboardInterrupt())


def is_the_boards(error: BaseException | None) -> bool:
    return error is not None and MARK in vars(error)
