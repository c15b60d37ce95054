"""What Maxwell and elastic waves share: each is a scalar wave times a constant vector."""
