"""Tables to points: grouping, steady windows, means and their scatter."""
