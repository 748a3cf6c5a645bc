"""Error sources, propagation, budgets and Monte Carlo. Knows nothing of ducts."""
