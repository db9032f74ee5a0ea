"""The measures: for each, its public function, its description and its mathematics."""
