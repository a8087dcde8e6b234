"""What runs on a worker. A scenario comes in and files go back, so no disk is shared."""

import pickle
import tempfile
from collections.abc import Mapping
from pathlib import Path

from distributed import get_worker

from ... import sim
from ...phy.plugins import shipping
from ...scenarios import InputError, LoadedScenario
from .identity import installed


def pack(scenario: LoadedScenario) -> bytes:
    """`scenario` with the plug-ins that it names."""
    return pickle.dumps((scenario, shipping.pack(scenario.settings.plugins())))


def fly(parcel: bytes, versions: Mapping[str, str]) -> dict[str, bytes]:
    """The files of the run folder of a packed scenario, by their paths in it."""
    scenario = unpack(parcel, versions)  # a worker may join before it has been checked
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as scratch:
        run = Path(scratch, "run")
        sim.run(scenario, run)
        files = (path for path in sorted(run.rglob("*")) if path.is_file())
        return {path.relative_to(run).as_posix(): path.read_bytes() for path in files}


def check(parcel: bytes, versions: Mapping[str, str]) -> None:
    """Raise what `unpack` would."""
    unpack(parcel, versions)


def unpack(parcel: bytes, versions: Mapping[str, str]) -> LoadedScenario:
    """The scenario in `parcel`, if this process has the `versions` that the sweep has."""
    unlike = [
        f"{name} {own} where the sweep has {versions.get(name)}"
        for name, own in installed().items()
        if versions.get(name) != own
    ]
    if unlike:  # before the parcel is opened, which another pandas or pydantic may fail to do
        raise InputError(f"The worker has {', and '.join(unlike)}")
    contents: tuple[LoadedScenario, list[bytes]] = pickle.loads(parcel)
    scenario, plugins = contents
    shipping.unpack(plugins)
    return scenario
