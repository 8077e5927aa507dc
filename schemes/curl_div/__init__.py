"""The curl–div problem: its data, its discrete form, its solution and its bounds."""
