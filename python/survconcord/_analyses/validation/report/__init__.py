"""A validation as a paper shows it. ``tables.py`` and ``pictures.py`` say what is shown."""
