"""From models and data to the tables and figures of a paper. Start at ``validate.py``."""
