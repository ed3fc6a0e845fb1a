"""What a sweep leaves on the disk, and the rates that its rows give."""
