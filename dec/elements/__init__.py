"""Finite elements for k-forms on the reference simplex, of any order, built in rationals."""
