# Tests of the C conventions against each target's compiler.
