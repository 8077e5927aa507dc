"""The ranks of an MPI job, and matrices that are distributed over them."""
