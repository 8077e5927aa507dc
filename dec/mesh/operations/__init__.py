"""New triangulations from old ones, each with its maps of cells and facets."""
