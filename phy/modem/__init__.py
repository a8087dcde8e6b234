"""The waveform simulation: bits in, samples through a channel, bits out.

It is the ground truth for the abstraction, and shares no error-rate code with it.
"""
