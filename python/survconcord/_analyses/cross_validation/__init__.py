"""Models fitted and scored fold by fold."""
