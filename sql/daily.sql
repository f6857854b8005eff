-- One row for each turbine and day.
SELECT
    turbine_id,
    begins AS "day",
    * EXCLUDE (turbine_id, period, begins)
FROM accounts
WHERE period = 'day'
ORDER BY turbine_id, begins
