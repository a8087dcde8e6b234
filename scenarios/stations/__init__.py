"""Lists of DME stations and of our own ground stations."""
