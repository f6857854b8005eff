-- One row for each turbine and month.
SELECT * EXCLUDE (turbines, understated_kwh)
FROM month_accounts
WHERE turbine_id <> ''
ORDER BY turbine_id, "month"
