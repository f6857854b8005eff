-- One turbine's year of runs or expectations, with one run's rows replaced.
SELECT *
FROM held
WHERE run_id <> $run_id
UNION ALL
SELECT * FROM fresh
