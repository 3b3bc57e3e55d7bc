"""Finds a checksummed file: in ``PCSR_DATA_DIR``, then in the cache, then by download."""

import hashlib
import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

from pcsr._errors import InputError
from pcsr._files import cache_folder

_TIMEOUT_SECONDS = 20
_unreachable: dict[str, str] = {}
"""Why each server could not be reached, so that a process waits for it only once."""


class DataUnavailable(InputError):
    """Measurements are not on this machine and cannot be downloaded."""


def fetch(name: str, base_url: str, sha256: str) -> bytes:
    """The content of the file ``name``, which must have this checksum."""
    folder = os.environ.get("PCSR_DATA_DIR")
    if folder and Path(folder, name).is_file():
        return _verified(Path(folder, name), sha256, "replace it or unset PCSR_DATA_DIR")

    path = cache_folder() / name
    if not path.is_file():
        _download(base_url + name, sha256, path)
    return _verified(path, sha256, "delete it to download it again")


def _verified(path: Path, sha256: str, remedy: str) -> bytes:
    content = path.read_bytes()
    actual = hashlib.sha256(content).hexdigest()
    if actual != sha256:
        raise InputError(f"checksum mismatch: {path} has SHA-256 {actual}, not {sha256}; {remedy}")
    return content


def _download(url: str, sha256: str, path: Path) -> None:
    name = path.name
    server = urlsplit(url).netloc

    def unavailable(reason: str) -> DataUnavailable:
        return DataUnavailable(
            f"{name} is not on this machine and {reason}; "
            f"put a copy of {url} in a folder and set PCSR_DATA_DIR to that folder"
        )

    if os.environ.get("PCSR_OFFLINE", "") not in ("", "0"):
        raise unavailable("PCSR_OFFLINE forbids the download")
    if server in _unreachable:
        raise unavailable(_unreachable[server])

    import pooch
    import requests

    pooch.get_logger().setLevel("WARNING")
    print(f"Downloading {name} from {server}", file=sys.stderr)
    try:
        # Pooch writes to a temporary file, and renames it only if the checksum is right.
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(url, f"sha256:{sha256}", name, path.parent, downloader=downloader)
    except (requests.ConnectionError, requests.Timeout):
        _unreachable[server] = f"{server} cannot be reached"
        raise unavailable(_unreachable[server]) from None
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "an error")
        raise unavailable(f"{server} answered {status}") from None
    except requests.RequestException:
        raise unavailable("its download broke off") from None
    except ValueError:
        raise InputError(
            f"checksum mismatch: the download of {url} does not have SHA-256 {sha256}, "
            "so it was discarded"
        ) from None
