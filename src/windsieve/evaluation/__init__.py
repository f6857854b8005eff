"""Metrics, baselines, the simulator and the forecast. The pipeline never imports this."""
