"""What every layer may use: safe writes, progress bars, warnings and printed tables."""
