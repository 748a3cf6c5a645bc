"""Figures, pages, PDF and workbook. Computes nothing."""
