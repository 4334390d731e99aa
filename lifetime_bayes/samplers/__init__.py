"""From a `Target` to draws, with a verdict on them."""
