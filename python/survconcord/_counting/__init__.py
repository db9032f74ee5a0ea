"""Counts of concordant, tied and comparable pairs, on compiled kernels."""
