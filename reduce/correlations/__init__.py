"""The catalogue of published correlations."""
