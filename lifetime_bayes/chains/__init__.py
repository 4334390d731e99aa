"""A family as a chain of steps, on either back end, and its likelihood."""
