"""Speed and memory, as ratios to a plain C simulator. Run `python -m benchmarks`."""
