"""Reasons to doubt an answer although its draws are sound."""
