"""Errors that point at a key of a scenario."""

from ..phy.errors import InputError, did_you_mean

__all__ = ["InputError", "KeyPath", "SettingError", "did_you_mean"]

KeyPath = tuple[str | int, ...]


class SettingError(ValueError):
    """Raised by a validator to blame a key below the value that it checks."""

    def __init__(self, path: KeyPath, message: str) -> None:
        super().__init__(message)
        self.path = path
