"""The error rates after decoding. `packet_error_rate.py` has the model in outline."""
