"""Users' own allocators, propagation models and mitigations: naming, loading and sending them."""
