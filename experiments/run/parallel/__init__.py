"""Running scenarios in supervised processes, on this machine or on a Dask cluster."""
