"""Error rates against the SNR on one link."""
