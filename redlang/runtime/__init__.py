"""Services of the machine: files, the on-disk cache and the compiler."""
