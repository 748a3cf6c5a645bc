"""From a rig and its points to estimates and flags."""
