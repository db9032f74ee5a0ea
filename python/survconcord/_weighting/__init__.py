"""G, the survival function of the censoring time, and the weights and influence it brings."""
