"""A user's file, read once and held whole, so that what is hashed and copied is what was used."""

import hashlib
import re
import stat
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath

from ..errors import InputError

MAX_FILE_BYTES = 2**30

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class UnknownFormatError(InputError):
    """A file is not of the kind asked for. In an archive, such a file is passed over."""


@dataclass(frozen=True, eq=False)
class InputFile:
    """The bytes of a file, and the name that messages call it by."""

    name: str
    data: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def safe_name(self) -> str:
        """The name without its folder, in a form that every file system and shell takes.

        >>> InputFile("logs/-my <flight>.csv", b"").safe_name
        'my_flight_.csv'
        """
        name = unicodedata.normalize("NFKC", PurePath(self.name).name)
        name = re.sub(r"[^\w.-]+", "_", name)
        name = (name if len(name) <= 59 else name[:45] + name[-14:]).strip("._-") or "file"
        return f"x{name[:58]}".rstrip("._-") if _WINDOWS_DEVICES.match(name) else name

    @property
    def stem(self) -> str:
        """The safe name without its extensions. A run's copy of the file has the same."""
        return re.sub(r"(\.[A-Za-z]\w{1,6}){1,2}$", "", self.safe_name)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(message, self.name if line is None else f"{self.name}:{line}")

    def record_place(self, row: int) -> str:
        """The place of a row from 0, in a file that has no lines to count."""
        return f"{self.name}, record {row + 1}"

    def require_under(self, max_bytes: int, kind: str) -> None:
        if len(self.data) > max_bytes:
            raise self.error(
                f"This is over {max_bytes >> 20:,} MB, the limit for {kind}. Split it."
            )


def read_file(path: Path, max_bytes: int = MAX_FILE_BYTES) -> InputFile:
    """Read an ordinary file of at most `max_bytes`."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            problem = "This is a folder or a device. Name a file."
        elif status.st_size > max_bytes:
            problem = f"This is over {max_bytes >> 20:,} MB, the limit. Split it."
        else:
            return InputFile(str(path), path.read_bytes())
    except (FileNotFoundError, ValueError):
        problem = "There is no such file. Check the name and the folder."
    except OSError as error:
        problem = f"{error.strerror}. Name a file that you can read."
    raise InputError(problem, str(path))
