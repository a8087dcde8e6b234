"""From YAML, overrides and the files that they name, to a checked scenario."""
