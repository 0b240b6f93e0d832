"""Reading what users saved, and writing whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fpopt._support.errors import InputError

FilePath = str | os.PathLike[str]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: FilePath, megabytes: int) -> bytes:
    limit = megabytes * 10**6
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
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
    """A scratch file that takes the place of `path` only if the block finishes."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"cannot write {path}: {reason}; choose another path") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_output(path: FilePath | None, *inputs: FilePath | None) -> None:
    """Refuse, before any long work, a path that cannot be written or that is one of the inputs."""
    if path is None:
        return
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; give a file name")
    if not target.resolve().parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist; create it first")
    for source in filter(None, inputs):
        if target.exists() and Path(source).exists() and target.samefile(source):
            raise InputError(f"cannot write {path}: it is an input; choose another name")


def make_folder(path: FilePath) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {path}: {error.strerror}; choose another"
        ) from None
