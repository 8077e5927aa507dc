"""From elements and coefficients to matrices and vectors."""
