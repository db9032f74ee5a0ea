"""What an index returns, and what can be learned from two of them."""
