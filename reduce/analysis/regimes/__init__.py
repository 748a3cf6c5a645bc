"""Flow regimes: straight lines in log f against log Re, and the limits where they meet."""
