"""Declared modes: where they hold, what they do to the power, and the stage that flags it."""
