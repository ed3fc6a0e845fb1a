"""Our planner, which grants the request for as long as the next steps can still recover."""
