"""Each row of the record that differs in the simulator, or that gets a warning there."""

from .snippets import HERE


def read_known():
    """The kind and the reason, by image and snippet."""
    known = {}
    for line in (HERE / "known.txt").read_text().splitlines():
        if line.startswith("["):
            kind, _, reason = line[1:].partition("] ")
        elif line and not line.startswith("#"):
            name, *images = line.split()
            known |= {(image, name): (kind, reason) for image in images}
    return known
