"""The error rates of QAM before any decoding."""
