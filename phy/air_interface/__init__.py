"""What is sent: grids of subcarriers, frames, modulation and coding schemes, and emissions."""
