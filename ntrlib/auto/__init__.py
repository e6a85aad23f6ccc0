"""The default method: the parts that only it uses, and its stop. No paper's method loads this room."""
