"""The `region` block: an area to plan for or to map."""

from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from ...phy.arrays import FloatArray
from ..errors import SettingError
from .flights import AltitudeFt
from .quantities import LatitudeDeg, LongitudeDeg
from .validation import Settings


class Region(Settings):
    """A box of latitudes and longitudes at one altitude."""

    south_deg: LatitudeDeg
    """Its southern edge."""
    north_deg: LatitudeDeg
    """Its northern edge."""
    west_deg: LongitudeDeg
    """Its western edge. One east of `east_deg` takes the box across the antimeridian."""
    east_deg: LongitudeDeg
    """Its eastern edge."""
    altitude_ft: AltitudeFt = 35_000.0
    """Above sea level. FL350 is 35000."""
    points: Annotated[int, Field(ge=4, le=250_000)] = 6000
    """About how many tiles it is cut into."""

    @model_validator(mode="after")
    def _has_an_area(self) -> "Region":
        if self.north_deg <= self.south_deg:
            raise SettingError(("north_deg",), "is not north of south_deg. Swap or change them.")
        if self.east_deg == self.west_deg:
            raise SettingError(("east_deg",), "is the same as west_deg. Move one.")
        return self

    def edges_deg(self) -> tuple[FloatArray, FloatArray]:
        """The latitudes and longitudes between near-square tiles. Longitudes may pass 180."""
        height_deg, width_deg = (
            self.north_deg - self.south_deg,
            (self.east_deg - self.west_deg) % 360 or 360,
        )
        aspect = width_deg * np.cos(np.radians(self.south_deg + height_deg / 2)) / height_deg
        rows = int(np.clip(np.sqrt(self.points / aspect), 1, self.points))
        lat_deg = np.linspace(self.south_deg, self.north_deg, rows + 1)
        return lat_deg, self.west_deg + np.linspace(0, width_deg, self.points // rows + 1)
