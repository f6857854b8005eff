-- One row for each farm and month.
SELECT
    farm,
    "month",
    turbines,
    * EXCLUDE (turbine_id, farm, "month", turbines, understated_kwh)
FROM month_accounts
WHERE turbine_id IS NULL
ORDER BY farm, "month"
