"""The parts of the page. Each takes a Painter and gives a component."""
