"""The parts of the search for a recurring loss: its evidence, its conditions and its proof."""
