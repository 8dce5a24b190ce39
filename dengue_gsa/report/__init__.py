"""Figures, pages, LaTeX and the workbook, all drawn from finished tables."""
