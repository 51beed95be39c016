"""Unicorn does not tell how many instructions it has run, and the emulators' time needs that."""

import ctypes

import unicorn


class EmulatorError(Exception):
    pass


def find_counter(core, scratch, jump_to_self, mode_bit=0):
    """Returns the core's own [count, limit]. `scratch` is an address in unused RAM."""
    limit = 54_321
    core.mem_write(scratch, jump_to_self)
    core.emu_start(scratch | mode_bit, 0, count=limit)
    core.mem_write(scratch, bytes(4))
    address = getattr(getattr(core, "_uch", None), "value", None)
    words = (ctypes.c_size_t * 400).from_address(address) if address else []
    for index in range(len(words) - 1):
        if words[index : index + 2] == [limit + 1, limit]:
            words[index] = 0
            return (ctypes.c_size_t * 2).from_buffer(words, index * ctypes.sizeof(ctypes.c_size_t))
    raise EmulatorError(
        f"no instruction counter was found in unicorn {unicorn.__version__}:"
        " install the version that pyproject.toml names"
    )
