# An interpreter and a generator of random programs.
