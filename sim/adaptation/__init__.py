"""What a transmitter goes by when it chooses: old and wrong estimates, and its earlier choices."""
