"""The share by which every nonzero entry of A and B may be wrong."""
