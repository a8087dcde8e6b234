"""Airports, runways and navaids, from the data files of installed packages."""
