"""Value types that several blocks of settings share, with their plausible ranges."""

from typing import Annotated

from pydantic import Field

Name = Annotated[str, Field(min_length=1, max_length=200)]
LatitudeDeg = Annotated[float, Field(ge=-90, le=90)]
LongitudeDeg = Annotated[float, Field(ge=-180, le=180)]
ElevationM = Annotated[float, Field(ge=-500, le=9000)]
MastM = Annotated[float, Field(ge=1, le=1000)]
LevelDbm = Annotated[float, Field(ge=-250, le=100)]
GainDb = Annotated[float, Field(ge=-60, le=60)]
LossDb = Annotated[float, Field(ge=0, le=100)]
PeakW = Annotated[float, Field(gt=0, le=1e6)]
RatePerS = Annotated[float, Field(gt=0, le=1e5)]
