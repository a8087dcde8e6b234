"""Timetables, as airlines and planners keep them."""
