"""Strategies. They draw the structure of an object, so that a failure shrinks to a few cells."""
