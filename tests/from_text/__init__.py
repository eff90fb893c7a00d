"""Random designs, from their text to the exit status. README.md explains the parts."""
