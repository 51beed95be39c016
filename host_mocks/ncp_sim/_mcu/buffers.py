"""What a bus takes as bytes."""

from typing import Any


def as_bytes(buffer: Any) -> memoryview:
    """On a board a string and a FrameBuffer are buffers too."""
    if isinstance(buffer, str):
        return memoryview(buffer.encode())
    view = memoryview(getattr(buffer, "_ncp_sim_buffer", buffer))
    return view if view.format == "B" else view.cast("B")
