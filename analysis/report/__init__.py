"""A run's report: its figures, and the page that holds them."""
