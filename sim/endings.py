"""Why the loop stopped. 0 is "it has not"."""

FINISHED, PAUSED = 1, 2
TILTED, DROPPED, TOUCHED = 3, 4, 5  # the three kinds of fall
BLEW_UP, HOOK_FAILED = 6, 7  # an error of the physics, and one of the controller
