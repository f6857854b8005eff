"""Whether cleaning helps a forecast: one model, trained on what each method makes of a series."""
