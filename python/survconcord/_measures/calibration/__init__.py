"""Observed against predicted risk by a horizon."""
