"""The referee, which judges a run from the plant and the request alone.

Nothing here is given the controller's record or its reports. Those are read in `sim/reports/`.
"""
