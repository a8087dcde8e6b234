"""The error rates after decoding."""
