"""Speed and validation studies. Run `python -m benchmarks`."""
