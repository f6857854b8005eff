-- One row for each farm and month.
SELECT
    farm,
    "month",
    turbines,
    * EXCLUDE (turbine_id, farm, "month", turbines, understated_kwh)
FROM month_accounts
WHERE turbine_id = ''
ORDER BY farm, "month"
