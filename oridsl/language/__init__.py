"""The `.ori` language: text, syntax tree, design, flat system."""
