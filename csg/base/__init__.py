"""What every layer uses: errors, limits, files, transforms and colours."""
