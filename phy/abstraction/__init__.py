"""The PHY abstraction: error rates from the levels at a receiver, with no waveform simulated."""
