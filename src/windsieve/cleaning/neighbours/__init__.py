"""What the other turbines of a farm say of one turbine."""
