"""The errors that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, option or expression cannot be used. The command line exits with status 2.

    Examples
    --------
    >>> import pcsr
    >>> try:
    ...     pcsr.constraints.Bounds(1, 0)
    ... except pcsr.InputError as error:
    ...     print(error)
    no number lies between 1 and 0
    """


class SearchError(RuntimeError):
    """A search found no acceptable equation. The command line exits with status 1.

    Examples
    --------
    No equation of three nodes has three modes.

    >>> import pcsr
    >>> try:
    ...     pcsr.paper.run("multimodal_a", "certified", max_nodes=3, iterations=1)
    ... except pcsr.SearchError:
    ...     print("None was proved.")
    None was proved.
    """


class BuildError(RuntimeError):
    """A notebook or the site failed to build. The command line exits with status 1."""


@contextmanager
def concerning(subject: object) -> Iterator[None]:
    """Start the message of any ``InputError`` in the block with its subject, such as a file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


@contextmanager
def saving_in(folder: object) -> Iterator[None]:
    """Report any ``OSError`` in the block as an ``InputError`` that names the folder."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot save in {folder}: {error.strerror or error}") from None
