-- One turbine's latest run of each step.
SELECT *
FROM held
QUALIFY row_number() OVER (PARTITION BY step ORDER BY started_at DESC) = 1
