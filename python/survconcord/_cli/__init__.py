"""The command line. Parsers load nothing heavy, so that `--help` answers at once."""
