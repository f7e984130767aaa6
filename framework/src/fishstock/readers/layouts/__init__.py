"""A table to a model object: one small reader for each layout."""
