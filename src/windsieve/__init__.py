"""Find, explain and correct outliers in wind-turbine SCADA data."""
