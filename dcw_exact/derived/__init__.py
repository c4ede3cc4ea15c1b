"""The distributions that a model hands out. They check arguments, and ask `routes`."""
