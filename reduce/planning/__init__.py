"""What a rig would read and how well it would measure, before any run."""
