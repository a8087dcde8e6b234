"""A scenario on its way to a worker, which must have the same software to open it."""

import hashlib
import pickle
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ...phy.plugins import shipping
from ...scenarios import InputError, LoadedScenario
from ..output.run_folder import DATA, PACKAGES, versions_of

_ROOT = Path(__file__).parents[2]


def installed() -> dict[str, str]:
    """The versions of the code and data with which this process flies any scenario."""
    return {**versions_of(PACKAGES + DATA), "skygap source": _source_digest()}


def pack(scenario: LoadedScenario) -> bytes:
    """`scenario` with the plug-ins that it names."""
    return pickle.dumps((scenario, shipping.pack(scenario.settings.plugins())))


def check(parcel: bytes, versions: Mapping[str, str]) -> None:
    """Raise what `unpack` would."""
    unpack(parcel, versions)


def unpack(parcel: bytes, versions: Mapping[str, str]) -> LoadedScenario:
    """The scenario in `parcel`, if this process has the `versions` of the one that sent it."""
    unlike = [
        f"{name} {own} where this machine has {versions.get(name)}"
        for name, own in installed().items()
        if versions.get(name) != own
    ]
    if unlike:  # before the parcel is opened, which another pandas or pydantic may fail to do
        raise InputError(f"The worker has {', and '.join(unlike)}")
    contents: tuple[LoadedScenario, list[bytes]] = pickle.loads(parcel)
    scenario, plugins = contents
    shipping.unpack(plugins)
    return scenario


@cache
def _source_digest() -> str:
    """A hash of the simulator's code and tables: a checkout changes while its version does not."""
    digest = hashlib.sha256()
    for layer in ("phy", "scenarios", "sim"):
        for path in sorted((_ROOT / layer).rglob("*"), key=Path.as_posix):
            if path.suffix in (".py", ".csv", ".json") and path.is_file():
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
