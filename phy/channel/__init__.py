"""What the signal meets on its way: interfering pulses and fading."""
