"""The C-indices, which are all ratios of weighted counts of pairs."""
