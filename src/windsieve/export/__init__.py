TABLES = (
    *("files", "readings", "cleaned", "events", "power_curves"),
    *("daily", "monthly", "farm_monthly", "losses", "closed_months"),
    *("quality", "runs", "status_log", "findings"),
)
