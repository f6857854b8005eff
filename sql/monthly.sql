-- One row for each turbine and month.
SELECT
    turbine_id,
    begins AS "month",
    * EXCLUDE (turbine_id, period, begins)
FROM accounts
WHERE period = 'month'
ORDER BY turbine_id, begins
