"""What all writers share: one kind of error for a place that cannot be written, and files that appear whole."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from raytrace.errors import InputError

OR_OVERWRITE = "choose another place, or replace it with --overwrite (overwrite=True in Python)"


@contextmanager
def writing_to(place: Path) -> Iterator[None]:
    """Report any refusal by the system inside as an `InputError` about `place`."""
    if "\0" in str(place):
        raise InputError(f"{str(place)!r}: is not a path")
    try:
        yield
    except OSError as error:
        raise InputError(f"{place}: cannot be written: {(error.strerror or str(error)).lower()}") from None


def scene_target(destination: Path, name: str) -> Path:
    """`destination` if it names a .toml file, and else the file `name` in that folder."""
    return destination if destination.suffix.lower() == ".toml" and not destination.is_dir() else destination / name


def refuse_existing(paths: Iterable[Path], advice: str = "give another destination") -> None:
    """Refuse to write where there is anything already, even a broken link."""
    for path in paths:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path}: exists already; {advice}")


def flush(path: Path) -> None:
    """Wait until the file is on the disk; a rename could otherwise get there before the contents."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def replace_text(path: Path, text: str) -> None:
    """Write a file so that it holds either its old or its new text at every moment."""
    draft = path.parent / f".heliotrace-{secrets.token_hex(8)}"
    try:
        draft.write_bytes(text.encode())
        flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
