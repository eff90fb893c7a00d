"""The driver above the back ends and the closures: it gathers obligations, and reports."""
