"""YAML as users write it: its lines, the files that it names, and changes to single keys."""
