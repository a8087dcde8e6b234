"""How sure a result is: its spread over the assumed figures, and which of them decide it."""
