"""Writing files so that a half-written one is never taken for a result, and digests to name them by."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is whole and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def code_digest(*packages: str) -> str:
    """Changes whenever a file of these subpackages does, so that a correction reaches stored results."""
    root = Path(__file__).parent
    files = sorted(path for package in packages for path in (root / package).rglob("*.*"))
    return digest(
        "".join(f.read_text("utf-8") for f in files if f.is_file() and "__pycache__" not in f.parts)
    )
