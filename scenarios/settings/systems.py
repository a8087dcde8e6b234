"""Systems as users write them: a preset's name, or a mapping with `base` and overrides."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    AfterValidator,
    Field,
    ValidationInfo,
    WrapValidator,
    field_serializer,
    model_validator,
)
from pydantic import ValidatorFunctionWrapHandler as Handler

from ...phy.presets import PRESETS
from ...phy.system import System
from ...phy.system_keys import with_profiles
from ..errors import SettingError, did_you_mean
from .validation import Settings, needs_plugins, require_unique

DEFAULT_SYSTEMS = ("ss-fbmc", "ss-ofdm", "ldacs")


def _from_preset(entry: Any, check: Handler, info: ValidationInfo) -> System:
    if isinstance(entry, System):
        return entry
    given = entry if isinstance(entry, dict) else {"base": entry}
    presets = f"The presets are {', '.join(PRESETS)}."
    if "base" not in given:
        raise ValueError(f"has no base. Name the preset to start from. {presets}")
    base = str(given["base"])
    if base not in PRESETS:
        where = ("base",) if isinstance(entry, dict) else ()
        raise SettingError(
            where, f"is {base!r}, not a preset. {did_you_mean(base, PRESETS, presets)}"
        )
    system: System = check(PRESETS[base].model_dump() | with_profiles(given))
    for key, complaint in system.unknown_names().items():
        if needs_plugins(info):
            raise SettingError((key,), complaint)
    return system


def _unique(systems: list[System]) -> list[System]:
    require_unique((system.name for system in systems), "name")
    return systems


Systems = Annotated[
    list[Annotated[System, WrapValidator(_from_preset)]],
    Field(min_length=1, default_factory=lambda: [PRESETS[name] for name in DEFAULT_SYSTEMS]),
    AfterValidator(_unique),
]


class WithSystems(Settings):
    """Settings with `systems`, whose keys must have an effect in one of the directions in use."""

    if TYPE_CHECKING:
        systems: Systems

    def as_used(self, system: System) -> list[System]:
        """`system` in each direction, with what these settings add to it."""
        raise NotImplementedError

    def _idle_settings(self, system: System) -> dict[str, str]:
        first, *others = (each.idle_settings() for each in self.as_used(system))
        return {key: why for key, why in first.items() if all(key in each for each in others)}

    @model_validator(mode="wrap")
    @classmethod
    def _no_idle_settings(cls, given: Any, check: Handler) -> Self:
        settings: Self = check(given)
        for n, entry in enumerate(given.get("systems", ()) if isinstance(given, dict) else ()):
            idle = settings._idle_settings(settings.systems[n]) if isinstance(entry, dict) else {}
            for key, reason in idle.items():
                if key in entry:
                    message = f"would have no effect: {reason}. Remove it, or change that."
                    raise SettingError(("systems", n, key), message)
        return settings

    @field_serializer("systems", check_fields=False)
    def _settings_in_effect(self, systems: list[System]) -> list[dict[str, Any]]:
        return [each.model_dump(exclude=set(self._idle_settings(each))) for each in systems]
