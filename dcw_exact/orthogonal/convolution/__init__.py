"""The double integral on a ray, as a convolution that gives every x at once."""
