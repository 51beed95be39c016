"""Copies of what is about to be changed, kept on disk outside the project."""

import contextlib
import errno
import filecmp
import os
import shutil
import stat
import tempfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from os import listdir  # the real one, even while board code is given another
from pathlib import Path

from .off_board import ORIGINALS_PREFIX, real

MOST_NAMED = 20
IN_USE_ON_WINDOWS = 32  # the error for removing a file that is open
STAYS = "{} was made by the program, and stays because something else is now in it."
IS_OPEN = "{} is back, but is still open and may change again. The original is {}"
WAS_MOVED = "The test moved {} to a path that the program changed. The original is {}"


class NotPutBack(RuntimeError):
    """The message says where each original is."""


@dataclass
class Original:
    facts: os.stat_result
    copy: Path
    hard_link: Path | None = None
    """To a file that has other names, so that it can be linked to them again."""


class Originals:
    """What each path held before anyone changed it. Only those that the program changed go back.

    Each path here is absolute, and has no link before its last part.
    """

    def __init__(self) -> None:
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._folder: Path | None = None  # made for the first copy
        self._before: dict[Path, Original | None] = {}  # None where there was nothing
        self._by_lower_case: dict[str, Path] = {}
        self._by_inode: dict[tuple[int, int], Original] = {}
        self.changed_by_program: set[Path] = set()
        self._unsaved: set[Path] = set()  # that a test changed, though no copy could be made
        self._came_from: dict[Path, set[Path]] = {}  # by a test's renames

    def __contains__(self, path: Path) -> bool:
        return self._first_spelling(path) in self._before

    def _first_spelling(self, path: Path) -> Path:
        """A Mac, Windows and a CIRCUITPY drive all take Log.txt for log.txt."""
        first = self._by_lower_case.get(str(path).lower(), path)
        mine, its = (facts_of(path), facts_of(first)) if first != path else (None, None)
        return first if mine and its and os.path.samestat(mine, its) else path

    def save(self, path: Path, projects: Collection[Path], new_path: Path | None = None) -> None:
        """Call this before the program changes a path, or moves it to `new_path`."""
        for paths in all_that_changes(path, new_path):
            for each in paths:
                if self._unsaved and self._unsaved.intersection([each, *each.parents]):
                    raise OSError(errno.EIO, "the test has already changed it", str(each))
                self._copy_once(each, projects)
                self.changed_by_program.add(self._first_spelling(each))

    def save_for_a_test(
        self, path: Path, projects: Collection[Path], new_path: Path | None = None
    ) -> None:
        """The same for anyone else's change, in case the program changes that path too."""
        try:
            for paths in all_that_changes(path, new_path):
                for each in paths:
                    self._copy_once(each, projects)
                if new_path:
                    old, new = paths
                    self._came_from.setdefault(new, set()).update(
                        [old], self._came_from.get(old, ())
                    )
        except OSError:  # the test's call goes ahead, but the program's will be refused
            self._unsaved.update(filter(None, [path, new_path]))

    def _copy_once(self, path: Path, projects: Collection[Path]) -> None:
        if path not in self:
            facts = facts_of(path)
            self._before[path] = self._copy(path, facts, projects) if facts else None
            self._by_lower_case.setdefault(str(path).lower(), path)

    def forget(self, paths: Collection[Path]) -> None:
        """What these now hold is to count as their original."""
        for path in paths:
            self.changed_by_program.discard(path)
            original = self._before.pop(path, None)
            if original and not stat.S_ISDIR(original.facts.st_mode):
                self._by_inode.pop((original.facts.st_dev, original.facts.st_ino), None)
                original.copy.unlink()

    def undo(self) -> list[str]:
        """Put back what the program changed. Returns a line for each thing to warn of."""
        spellings = set(map(self._first_spelling, self.changed_by_program))
        parents_first = sorted(spellings.intersection(self._before))
        errors: dict[Path, OSError] = {}

        def for_each(paths: list[Path], step: Callable[[Path, Original | None], None]) -> None:
            for path in paths:
                try:
                    step(path, self._before[path])
                except OSError as error:
                    errors.setdefault(path, error)

        for_each(parents_first, unlock_folder)
        for_each(parents_first[::-1], clear_the_way)
        for_each(parents_first, put_back)
        wrong = {path for path in parents_first if not has_content(path, self._before[path])}
        for_each(parents_first[::-1], put_back_mode)
        wrong |= {path for path in errors if not has_mode(path, self._before[path])}
        in_use = [
            path
            for path in sorted(wrong & set(errors))
            if not self._before[path] and errors[path].errno == errno.ENOTEMPTY
        ]
        lines = [self._failure(path, errors.get(path)) for path in sorted(wrong - set(in_use))]
        lost = self._moved_into_the_programs_way(spellings)
        warnings = [STAYS.format(path) for path in in_use]
        warnings += [WAS_MOVED.format(path, self._place_of(path)) for path in lost]
        still_open = [
            path
            for path, error in errors.items()
            if getattr(error, "winerror", 0) == IN_USE_ON_WINDOWS and path not in wrong
        ]
        warnings += [IS_OPEN.format(path, self._place_of(path)) for path in still_open]
        folder = self._folder
        self._start_afresh()
        if lines:
            raise NotPutBack("\n".join(["Not everything could be put back.", *lines, *warnings]))
        if folder and not (lost or still_open):
            shutil.rmtree(folder)
        return warnings

    def _moved_into_the_programs_way(self, changed: set[Path]) -> list[Path]:
        """Only the test changed these paths, but their copies may be all that is left."""
        origins = set[Path]().union(*(self._came_from.get(path, ()) for path in changed))
        return [
            path
            for path in sorted(origins - changed)
            if (original := self._before.get(path))
            and stat.S_ISREG(original.facts.st_mode)
            and not has_content(path, original)
        ]

    def keep(self, root: Path) -> str | None:
        """Leave the changes. Returns a line that tells of them, unless nothing was lost."""
        changed = [
            path
            for path, original in sorted(self._before.items())
            if original and not (has_lost_nothing(path, original) and has_mode(path, original))
        ]
        for original in self._by_inode.values():
            if original.hard_link:
                original.hard_link.unlink(missing_ok=True)
        if not changed:
            if self._folder:
                shutil.rmtree(self._folder)
            self._start_afresh()
            return None
        self.forget({path for path, original in self._before.items() if original} - set(changed))
        gone = {path for path in changed if not facts_of(path)}
        kinds = {
            "overwrote": [path for path in changed if path not in gone],
            "removed or renamed": [path for path in changed if path in gone],
        }
        told = [f"{verb} {listing(paths, root)}" for verb, paths in kinds.items() if paths]
        is_inside = all(path.is_relative_to(root) for path in changed)
        place = self._place_of(root) if is_inside else self._folder
        return f"The program {', and '.join(told)}. The originals are in {place}"

    def _copy(self, path: Path, facts: os.stat_result, projects: Collection[Path]) -> Original:
        if not self._folder:
            self._folder = new_folder_outside(projects)
        original, inode = Original(facts, self._place_of(path)), (facts.st_dev, facts.st_ino)
        original.copy.parent.mkdir(parents=True, exist_ok=True)
        if stat.S_ISDIR(facts.st_mode):
            original.copy.mkdir(exist_ok=True)
        elif stat.S_ISLNK(facts.st_mode):
            original.copy.symlink_to(os.readlink(path))
        elif not stat.S_ISREG(facts.st_mode):
            raise PermissionError(errno.EACCES, "it is neither a file nor a folder", str(path))
        elif first := self._by_inode.get(inode):  # it may have changed since, under another name
            copy_to_disk(first.copy, original.copy)
            original.facts, original.hard_link = first.facts, first.hard_link
        else:
            copy_to_disk(path, original.copy)
            if facts.st_nlink > 1:
                self._by_inode[inode] = original
                original.hard_link = self._folder / f"hard-link-{facts.st_dev}-{facts.st_ino}"
                try:
                    os.link(path, original.hard_link)
                except OSError:  # the copies are on another disk
                    original.hard_link = None
        return original

    def _place_of(self, path: Path) -> Path:
        """The whole path is kept, so that a copy tells where it belongs even after a killed run."""
        drive = "".join(filter(str.isalnum, path.drive))
        return Path(self._folder or "", drive, *path.parts[1:])

    def _failure(self, path: Path, error: OSError | None) -> str:
        original, why = self._before[path], f" ({error.strerror})" if error else ""
        if original:
            return f"{path}{why}: the original is {original.copy}"
        return f"{path}{why}: the program made this, and it is still there"


def all_that_changes(path: Path, new_path: Path | None) -> Iterator[tuple[Path, ...]]:
    """The path alone, or for a move the old and the new path of everything that it takes along."""
    yield (path, new_path) if new_path else (path,)
    if new_path and is_folder(path) and not new_path.is_symlink():  # a folder cannot replace a link
        for name in listdir(path):
            yield from all_that_changes(path / name, new_path / name)


def places_for_copies() -> Iterator[Path]:
    temporary = Path(tempfile.gettempdir())
    if temporary == Path("/tmp"):  # which is often in RAM, or emptied at each boot
        yield Path("/var/tmp")
    yield temporary
    yield Path.home()


def new_folder_outside(projects: Collection[Path]) -> Path:
    def is_inside(place: Path) -> bool:
        return any(place.is_relative_to(project) for project in projects)

    # If the project holds them all, the folder's name still hides it from the board.
    *others, last = sorted(map(real, places_for_copies()), key=is_inside)
    for place in others:
        with contextlib.suppress(OSError):
            return Path(tempfile.mkdtemp(prefix=ORIGINALS_PREFIX, dir=place))
    return Path(tempfile.mkdtemp(prefix=ORIGINALS_PREFIX, dir=last))


def copy_to_disk(source: Path, target: Path) -> None:
    with open(source, "rb") as old, open(target, "wb") as new:
        shutil.copyfileobj(old, new)
        new.flush()
        os.fsync(new.fileno())
    target.chmod(stat.S_IMODE(source.stat().st_mode) | stat.S_IRUSR | stat.S_IWUSR)


def listing(paths: list[Path], root: Path) -> str:
    """A folder is named in place of all the files that were in it."""
    everything = set(paths)
    tops = [path for path in paths if path.parent not in everything]
    names = [str(path.relative_to(root) if path.is_relative_to(root) else path) for path in tops]
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def facts_of(path: Path) -> os.stat_result | None:
    """None if nothing is there. That includes a path whose folder has since become a link."""
    try:
        return path.lstat() if real(path.parent) == path.parent else None
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ELOOP):
            return None
        raise


def is_folder(path: Path) -> bool:
    facts = facts_of(path)
    return facts is not None and stat.S_ISDIR(facts.st_mode)


def has_content(path: Path, original: Original | None) -> bool:
    try:
        now = facts_of(path)
        if not now or not original:
            return not now and not original
        if stat.S_IFMT(now.st_mode) != stat.S_IFMT(original.facts.st_mode):
            return False
        if stat.S_ISLNK(now.st_mode):
            return os.readlink(path) == os.readlink(original.copy)
        filecmp.clear_cache()
        return stat.S_ISDIR(now.st_mode) or filecmp.cmp(path, original.copy, shallow=False)
    except OSError:
        return False


def has_lost_nothing(path: Path, original: Original) -> bool:
    """Whether it is unchanged, or a file that has only been added to."""
    with contextlib.suppress(OSError):
        now = facts_of(path)
        if now and stat.S_ISREG(now.st_mode) and stat.S_ISREG(original.facts.st_mode):
            with open(original.copy, "rb") as old, open(path, "rb") as new:
                blocks = iter(lambda: old.read(1 << 16), b"")
                return all(block == new.read(len(block)) for block in blocks)
    return has_content(path, original)


def has_mode(path: Path, original: Original | None) -> bool:
    try:
        return not original or path.lstat().st_mode == original.facts.st_mode
    except OSError:
        return False


def unlock_folder(path: Path, original: Original | None) -> None:
    """What is read-only gets its mode back at the end."""
    if is_folder(path):
        allow_writing(path, stat.S_IRWXU)


def allow_writing(path: Path, bits: int = stat.S_IWUSR) -> None:
    mode = stat.S_IMODE(path.stat().st_mode)
    if mode & bits != bits:
        path.chmod(mode | bits)


def clear_the_way(path: Path, original: Original | None) -> None:
    """A changed file is made anew, so that one which the program left open cannot write to it."""
    now = facts_of(path)
    if not now:
        return
    if original:
        os.lstat(original.copy)  # if the copy has gone, what is here may be all that is left
    if stat.S_ISDIR(now.st_mode):
        if not (original and stat.S_ISDIR(original.facts.st_mode)):
            path.rmdir()
    elif not (original and is_still_linked(now, original.facts)):
        path.unlink()


def is_still_linked(now: os.stat_result, before: os.stat_result) -> bool:
    return min(now.st_nlink, before.st_nlink) > 1 and os.path.samestat(now, before)


def put_back(path: Path, original: Original | None) -> None:
    if not original:
        return
    if real(path.parent) != path.parent:
        raise OSError(errno.ELOOP, "its folder is now a link")
    path.parent.mkdir(parents=True, exist_ok=True)
    if stat.S_ISDIR(original.facts.st_mode):
        path.mkdir(exist_ok=True)
    elif stat.S_ISLNK(original.facts.st_mode):
        path.symlink_to(os.readlink(original.copy))
    elif path.is_symlink():
        raise OSError(errno.ELOOP, "it is now a link")
    else:
        if original.hard_link and not path.exists():
            os.link(original.hard_link, path)
        if path.is_file():
            allow_writing(path)
        shutil.copyfile(original.copy, path)
        os.utime(path, ns=(original.facts.st_atime_ns, original.facts.st_mtime_ns))


def put_back_mode(path: Path, original: Original | None) -> None:
    now = facts_of(path)
    if original and now and stat.S_IFMT(now.st_mode) == stat.S_IFMT(original.facts.st_mode):
        owner = original.facts.st_uid, original.facts.st_gid
        if not stat.S_ISLNK(now.st_mode):
            path.chmod(stat.S_IMODE(original.facts.st_mode))
        if (now.st_uid, now.st_gid) != owner:  # as when root runs the tests in a container
            os.lchown(path, *owner)
