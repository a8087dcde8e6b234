"""What users give: scenarios and link files, checked and with their names looked up."""

from .errors import InputError
from .loading.scenario import LoadedScenario, bundled, load
from .settings.link_file import load_link

__all__ = ["InputError", "LoadedScenario", "bundled", "load", "load_link"]
