"""The steady current in a conductor."""
