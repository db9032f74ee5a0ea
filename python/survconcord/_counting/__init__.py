"""Counts of concordant, tied and comparable pairs, on compiled kernels."""

# The kinds of subject. Those who share a stratum and a time are sorted in this order, so that a
# case's controls are one unbroken run of positions under every convention, both forwards
# (survivors) and backwards (competing events).
COMPETING, CASE, CENSORED = 0, 1, 2
