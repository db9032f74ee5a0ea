"""What users pass, checked and put into one form: outcomes, curves, scores and settings."""
