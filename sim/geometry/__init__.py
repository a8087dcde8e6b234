"""Where things are: trajectories, radio paths and areas."""
