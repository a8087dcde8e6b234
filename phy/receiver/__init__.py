"""The receiver's parts, as both the abstraction and the modems use them."""
