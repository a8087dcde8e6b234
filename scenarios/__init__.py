"""What users give: scenarios and link files, checked and with their names looked up."""

from .errors import InputError
from .link_file import load_link
from .loading import LoadedScenario, bundled, load

__all__ = ["InputError", "LoadedScenario", "bundled", "load", "load_link"]
