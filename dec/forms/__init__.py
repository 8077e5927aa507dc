"""Fields, Whitney forms and de Rham complexes. Nothing here knows of files or of solvers."""
