# Small complete programs.
