"""What a scenario passes to a plug-in, as keyword arguments."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, JsonValue


class Parameters(dict[str, Any]):
    """Names with any values that YAML has. It can be hashed, as the settings that hold it are."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))


NO_PARAMETERS = Parameters()
ParametersKey = Annotated[
    dict[str, JsonValue], AfterValidator(Parameters), Field(validate_default=True)
]
