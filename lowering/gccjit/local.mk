# The libgccjit back end.
