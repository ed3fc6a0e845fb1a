"""What a controller says of itself: the measures that rest on that, and the checks of it.

A report may explain a row, and never improves the referee's verdict.
"""
