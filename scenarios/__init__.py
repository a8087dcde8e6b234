"""What users give: scenarios and link files, checked and with their names looked up."""

from .errors import InputError
from .loading.link_file import load_link
from .loading.scenario import LoadedScenario, bundled, load

__all__ = ["InputError", "LoadedScenario", "bundled", "load", "load_link"]
