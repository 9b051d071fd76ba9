"""The rows of the part `cost`. Each is a function that measures one kind of work at one size."""
