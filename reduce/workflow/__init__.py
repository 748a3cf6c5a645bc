"""Whole jobs, from files in to files out. The command line and the library both call these."""
