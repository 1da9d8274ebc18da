# From a back end's assembly text to files, loaded code and reports.
