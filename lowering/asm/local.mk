# The assembly back end and its targets.
