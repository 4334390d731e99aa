"""The kinds of prior, the defaults, and the density that each gives its parameter."""
