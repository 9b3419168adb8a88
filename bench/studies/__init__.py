"""The studies of stars, planets and clouds."""
