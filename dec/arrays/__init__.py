"""Tables, sorts and graphs on NumPy's arrays, and the machine that they run on."""
