# A Scheme compiler.
