"""Reduce pressure-loss experiments."""
