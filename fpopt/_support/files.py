"""Reading what users saved, and writing whole or not at all."""

import codecs
import errno
import os
import secrets
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fpopt._support.errors import InputError, shown

FilePath = str | os.PathLike[str]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_REASONS = {
    errno.ENAMETOOLONG: "its name is too long",
    errno.ENOTDIR: "a part of it is a file, not a folder",
    errno.ELOOP: "its symbolic links form a loop",
}


def read_bytes(path: FilePath, megabytes: int) -> bytes:
    limit = megabytes * 10**6
    with _explained("read", path, "check the path"), Path(path).open("rb") as file:
        data = file.read(limit + 1)
    if len(data) > limit:
        raise InputError(f"{path} is over the limit of {megabytes} MB; give a smaller file")
    return data


def unicode_text(data: bytes) -> str | None:
    """The text if it is in any form of Unicode, or None if it must be in a code page."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8-sig" and even + odd > len(data[:400]) / 5:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def settings_text(data: bytes) -> str:
    """A file whose meaning is all in ASCII, so that a code page can only affect its comments."""
    text = unicode_text(data) or data.decode("cp1252", errors="replace")
    return "\n".join(text.replace("\xa0", " ").rstrip("\x1a").splitlines()) + "\n"


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A scratch file whose contents reach `path` only if the block finishes.

    A file is replaced and keeps its mode; a pipe or a device is written into. Links are followed.
    """
    with _explained("write", path):
        old = _writable_status(path)
        if old and is_stream(path):
            with tempfile.TemporaryDirectory() as folder:
                yield (scratch := Path(folder, Path(path).name))
                _pour(scratch.read_bytes(), path)
            return
        target = Path(path).resolve()
        with _scratch_in(target.parent, private=old is not None) as scratch:
            yield scratch
            if old:
                _inherit(scratch, old)
            scratch.replace(target)


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_output(path: FilePath | None, *inputs: FilePath | None) -> None:
    """Refuse, before any long work, a path that cannot be written or that is one of the inputs."""
    if path is None:
        return
    with _explained("write", path):
        _writable_status(path)
        if is_stream(path):
            return
        with _scratch_in(Path(path).resolve().parent):  # Only trying tells what a folder allows.
            pass
    if any(_is_same_file(path, source) for source in filter(None, inputs)):
        raise InputError(f"cannot write {path}: it is an input; choose another name")


def check_folder(path: FilePath, files: Iterable[FilePath]) -> None:
    """Refuse, before any long work, a folder that cannot take these files. Nothing is left made."""
    with _explained("make the folder", path):
        target = Path(os.path.realpath(path))
        absent = [folder for folder in (target, *target.parents) if not os.path.lexists(folder)]
    try:
        make_folder(path)  # Only trying tells what is allowed.
        for file in files:
            check_output(file)
    finally:
        for folder in absent:
            with suppress(OSError):
                folder.rmdir()


def make_folder(path: FilePath) -> None:
    """Make the folder if it is absent, and refuse it if it takes no files."""
    with _explained("make the folder", path):
        with suppress(FileNotFoundError):
            if not stat.S_ISDIR(Path(path).stat().st_mode):
                raise InputError(f"cannot make the folder {path}: it is a file; choose another")
        Path(path).resolve().mkdir(parents=True, exist_ok=True)
    with _explained("write in", path), _scratch_in(Path(path)):
        pass


def is_stream(path: FilePath) -> bool:
    """Whether it is a pipe, a device, or a file that this process was handed open."""
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return False
    return not stat.S_ISDIR(mode) and (not stat.S_ISREG(mode) or _descriptor(path) is not None)


@contextmanager
def _explained(action: str, path: FilePath, way_out: str = "choose another path") -> Iterator[None]:
    """Whatever the system has against a path becomes one message."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {shown(path)}; it must be a file's name")
    name = str(path)
    if "\0" in name:
        raise InputError(f"cannot {action} {shown(name)}: it holds a null byte; {way_out}")
    try:
        yield
    except OSError as error:
        reason = _REASONS.get(error.errno or 0) or error.strerror or error
        name = name if len(name) < 250 else shown(name)
        raise InputError(f"cannot {action} {name}: {reason}; {way_out}") from None


def _writable_status(path: FilePath) -> os.stat_result | None:
    """The status of what is at `path`, or None if it would be new."""
    target = Path(path)
    try:
        status = target.stat()
    except FileNotFoundError:
        status = None
    if target.is_dir() or str(path).endswith(("/", os.sep)):
        raise InputError(f"cannot write {path}: it is a folder; give a file name")
    if status is None:
        if not target.resolve().parent.is_dir():
            raise InputError(f"cannot write {path}: its folder does not exist; create it first")
    elif _descriptor(path) is None:
        # Renaming ignores a file's mode, and so does root.
        if not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is read-only; choose another name")
        if stat.S_ISSOCK(status.st_mode):
            raise InputError(f"cannot write {path}: it is a socket; give a file name")
    return status


@contextmanager
def _scratch_in(folder: Path, private: bool = False) -> Iterator[Path]:
    scratch = folder / f".{secrets.token_hex(6)}.tmp"
    try:
        scratch.touch(0o600 if private else 0o666, exist_ok=False)
    except (PermissionError, FileNotFoundError):
        raise OSError(errno.EACCES, "the folder takes no new files") from None
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


def _inherit(file: Path, old: os.stat_result) -> None:
    """Keep the group, the owner and the mode, as far as the user and the file system may."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(file, -1, old.st_gid)
            os.chown(file, old.st_uid, -1)
    with suppress(OSError):
        file.chmod(stat.S_IMODE(old.st_mode))


def _descriptor(path: FilePath) -> int | None:
    """The open output that a path such as /dev/stdout or /dev/fd/3 stands for."""
    target = Path(path)
    if target.name.isdecimal() and _is_same_file(target.parent, "/dev/fd"):
        return int(target.name)
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(target.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _pour(data: bytes, path: FilePath) -> None:
    """Opening an open output anew would write over what it already holds."""
    descriptor = _descriptor(path)
    if descriptor is None:
        Path(path).write_bytes(data)
        return
    sys.stdout.flush()
    with os.fdopen(descriptor, "wb", closefd=False) as stream:
        stream.write(data)


def _is_same_file(one: FilePath, other: FilePath) -> bool:
    try:
        return Path(one).samefile(other)
    except (OSError, ValueError):
        return False
