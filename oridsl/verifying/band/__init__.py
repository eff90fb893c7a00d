"""The checker of a certificate over a band. docs/endless.md has the facts that it cites."""
