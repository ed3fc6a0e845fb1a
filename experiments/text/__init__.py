"""Reading users' text, and wording what we tell them."""
