"""Estimates and their comparison, as numbers, tables, plots and prose."""
