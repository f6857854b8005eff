-- One row for each turbine and day.
SELECT
    turbine_id,
    begins AS "day",
    * EXCLUDE (turbine_id, period, begins, farm, turbines, hours_without_rows)
FROM accounts
WHERE period = 'day' AND turbine_id <> ''
ORDER BY turbine_id, begins
