"""Sending plug-ins to a process that has neither their files nor the script that made them."""

import pickle
import sys
from collections.abc import Sequence

import cloudpickle

from .identity import is_users_own
from .registry import REGISTRIES, Plugin


def pack(plugins: Sequence[Plugin]) -> list[bytes]:
    """Each plug-in with whatever it uses of the user's own code. Installed packages stay behind."""
    already = cloudpickle.list_registry_pickle_by_value()
    own = {each.__name__: each for each in list(sys.modules.values()) if is_users_own(each)}
    own = {name: each for name, each in own.items() if name in sys.modules and name not in already}
    for module in own.values():
        cloudpickle.register_pickle_by_value(module)
    try:
        return [_pickled(plugin) for plugin in plugins]
    finally:
        for module in own.values():
            cloudpickle.unregister_pickle_by_value(module)


def _pickled(plugin: Plugin) -> bytes:
    try:
        return bytes(cloudpickle.dumps(plugin))
    except Exception as error:
        raise plugin.fault(
            f"cannot be sent to the workers: {error}. Open files and the like inside the function."
        ) from error


def unpack(packed: Sequence[bytes]) -> None:
    """Register what `pack` gave."""
    for plugin in map(pickle.loads, packed):
        REGISTRIES[plugin.kind].plugin(plugin.name)  # an installed namesake loads first, and yields
        REGISTRIES[plugin.kind].plugins[plugin.name] = plugin
