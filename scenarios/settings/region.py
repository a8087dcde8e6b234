"""The `region` block: an area to plan for or to map."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from ..errors import SettingError
from .flights import AltitudeFt
from .quantities import FilePath, LatitudeDeg, LongitudeDeg, Name
from .validation import Settings

_EDGES = ("south_deg", "north_deg", "west_deg", "east_deg")


class Region(Settings):
    """The polygons of a GeoJSON file, or a box, at one altitude."""

    file: FilePath | None = None
    """GeoJSON, in place of the four edges. `region: FILE` is short for this."""
    select: Name | None = None
    """Takes only the features with this id or property, such as a country's name."""
    south_deg: LatitudeDeg | None = None
    """The box's southern edge."""
    north_deg: LatitudeDeg | None = None
    """Its northern edge."""
    west_deg: LongitudeDeg | None = None
    """Its western edge. One east of `east_deg` takes the box across the antimeridian."""
    east_deg: LongitudeDeg | None = None
    """Its eastern edge."""
    altitude_ft: AltitudeFt = 35_000.0
    """Above sea level. FL350 is 35000."""
    points: Annotated[int, Field(ge=4, le=250_000)] = 6000
    """About how many tiles it is cut into."""

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _has_an_area(self) -> "Region":
        for key in _EDGES:
            if self.file and getattr(self, key) is not None:
                raise SettingError((key,), "would have no effect beside a file. Give one of them.")
            if not self.file and getattr(self, key) is None:
                raise SettingError((key,), "is missing. Add it, or name a GeoJSON file.")
        if self.file:
            return self
        if self.select:
            raise SettingError(("select",), "would have no effect. Name a GeoJSON file.")
        south_deg, north_deg, west_deg, east_deg = self.box_deg
        if north_deg <= south_deg:
            raise SettingError(("north_deg",), "is not north of south_deg. Swap or change them.")
        if east_deg == west_deg:
            raise SettingError(("east_deg",), "is the same as west_deg. Move one.")
        return self

    @property
    def box_deg(self) -> list[float]:
        """South, north, west and east, where there is no file."""
        return [getattr(self, key) for key in _EDGES]
