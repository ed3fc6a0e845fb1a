"""Why the loop stopped. 0 is "it has not"."""

FINISHED, PAUSED, SETTLED = 1, 2, 9
TILTED, DROPPED, TOUCHED = 3, 4, 5  # the three kinds of fall
BLEW_UP, ENGINE_FAILED = 6, 7  # MuJoCo warned or gave no number; MuJoCo raised a fatal error
HOOK_FAILED = 8  # a plug-in gave no usable answer
