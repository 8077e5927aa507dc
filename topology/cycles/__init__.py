"""Cycles that people can tell apart: short loops and the walls of cavities."""
