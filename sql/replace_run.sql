-- One turbine's year of runs or expectations, with one run's rows replaced.
SELECT *
FROM held
WHERE run_id NOT IN (SELECT fresh.run_id FROM fresh)
UNION ALL
SELECT * FROM fresh
