"""How each turbine stands, and what needs an operator."""
