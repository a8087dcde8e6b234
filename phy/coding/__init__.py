"""The concatenated code of LDACS: from a PDU's bytes to channel bits, and back from soft bits."""
