"""Rules and shapes from behaviour. docs/synthesis.md gives the method."""
