"""The fast simulator. Importing anything in here loads NumPy and LLVM."""
