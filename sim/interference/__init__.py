"""A file for each kind of emitter."""
