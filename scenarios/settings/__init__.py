"""The schema: a file for each block of a scenario, with its keys, ranges and defaults."""
