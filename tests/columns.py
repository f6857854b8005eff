#: What cleaning says of each row.
VERDICT = (
    *("flagged", "stage", "reason", "category"),
    *("wind_speed_clean_ms", "power_clean_kw", "correction", "lost_energy_kwh", "mode"),
)
