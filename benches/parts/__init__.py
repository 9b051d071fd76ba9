"""Each module is one section of the report: its docstring is the title, and `measure` gives the figures."""
