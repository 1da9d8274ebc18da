# Calling conventions as data.
