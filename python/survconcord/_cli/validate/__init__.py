"""The work of `survconcord validate`: the files that `score` reads, given to ``validation``."""
