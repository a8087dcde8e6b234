"""The error models behind the PHY abstraction."""
