"""The studies of the paper: which runs each needs, and what it reads from them."""
