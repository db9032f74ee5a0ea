"""The package against R's survival and pec, and against the Python peers, all called live."""
