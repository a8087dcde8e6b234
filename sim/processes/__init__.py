"""What yields on the SimPy clock: aircraft, failures and messages."""
