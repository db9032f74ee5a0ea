"""What users pass, checked once and put into types: the cohort, predictions and options."""
