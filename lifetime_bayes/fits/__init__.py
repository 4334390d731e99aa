"""The calls that go the whole way, and their results, which can also be saved and reported."""
