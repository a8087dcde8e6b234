"""Systems as users write them: a preset's name, or a mapping with `base` and overrides."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainSerializer, ValidationInfo, WrapValidator
from pydantic import ValidatorFunctionWrapHandler as Handler

from ...phy.presets import PRESETS
from ...phy.system import System, with_profiles
from ..errors import SettingError, did_you_mean
from .validation import needs_plugins, require_unique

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
    for key, reason in system.idle_settings().items():
        if key in given:
            raise SettingError(
                (key,), f"would have no effect: {reason}. Remove it, or change that."
            )
    return system


def _settings_in_effect(system: System) -> dict[str, Any]:
    return system.model_dump(exclude=set(system.idle_settings()))


def _unique(systems: list[System]) -> list[System]:
    require_unique((system.name for system in systems), "name")
    return systems


Systems = Annotated[
    list[Annotated[System, WrapValidator(_from_preset), PlainSerializer(_settings_in_effect)]],
    Field(min_length=1, default_factory=lambda: [PRESETS[name] for name in DEFAULT_SYSTEMS]),
    AfterValidator(_unique),
]
