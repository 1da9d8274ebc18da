# The dovetail command.
