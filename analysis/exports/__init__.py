"""A run in the formats of other programs: spreadsheets, QGIS and Google Earth."""

from .formats import export

__all__ = ["export"]
