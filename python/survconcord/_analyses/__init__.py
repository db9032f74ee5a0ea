"""Several measures and models at once: on the data, on resamples, and in folds."""
