"""Inverse probability of censoring weights (IPCW), with one class for each source of them.

G(t) is the chance of being still uncensored after t. Under delayed entry its place is taken by
K(t), the chance of being under observation.
"""
