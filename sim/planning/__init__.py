"""Planning our ground stations before a run: their sites, and a channel for each."""
