"""From spaces and their matrices to a preconditioned solve."""
