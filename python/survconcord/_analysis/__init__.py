"""From one index of one model to a decision: reports, the bootstrap and tuning."""
