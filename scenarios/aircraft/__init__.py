"""How aircraft types fly."""
