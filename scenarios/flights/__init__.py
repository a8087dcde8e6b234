"""From routes and fleets to flights on one clock."""
