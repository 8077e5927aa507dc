"""Homology groups, their maps, and the two methods that find them."""
