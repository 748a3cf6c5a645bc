"""Flow regimes, comparisons and refits."""
