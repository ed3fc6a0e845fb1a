"""The published studies that vary settings rather than scenarios."""
