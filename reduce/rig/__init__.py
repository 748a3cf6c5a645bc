"""The rig file as validated, immutable objects."""
