"""The public indices, and the one pipeline beneath them."""
