"""Refits of a correlation or an expression to tables and runs."""
