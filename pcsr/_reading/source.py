"""A file's bytes, and its name as text."""

from pathlib import Path

from pcsr._errors import InputError
from pcsr._reading.limits import MAX_BYTES


def content_of(path: Path) -> bytes:
    """All of a file, unless it is too large."""
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except IsADirectoryError:
        raise InputError("this is a folder; `pcsr batch` fits every file in one") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES // 10**6} MB, which is the limit")
    return content


def file_text(file_name: str) -> str:
    """A file's name, with any bytes that are not text escaped."""
    return file_name.encode(errors="backslashreplace").decode()
