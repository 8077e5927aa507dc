"""Coefficients and materials: functions on a mesh, at quadrature points."""
