"""What a run found, and its saved form."""
