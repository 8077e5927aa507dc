"""Data made exactly compatible, or refused."""
