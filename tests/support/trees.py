"""Makes a tree of files, and records all that a user could miss of one."""

import os
from pathlib import Path


def write(folder, files):
    """Text makes a file, None an empty folder, and a Path a link to that."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            path.mkdir(exist_ok=True)
        elif isinstance(content, Path):
            path.symlink_to(content)
        else:
            path.write_text(content)
    return folder


def snapshot(folder):
    """{name: (mode, content)}, where a link's content is its target and a folder has none."""
    found = {}
    for parent, folders, files in os.walk(folder):
        for path in (Path(parent, name) for name in folders + files):
            content = None
            if path.is_symlink():
                content = os.readlink(path)
            elif path.is_file():
                content = path.read_bytes()
            found[path.relative_to(folder).as_posix()] = path.lstat().st_mode, content
    return found


def contents(folder):
    return {content for _, content in snapshot(folder).values()}
