-- A stored table without its working columns, by turbine and then by the column `$time`.
SELECT COLUMNS('^[^_].*')
FROM stored
ORDER BY turbine_id, COLUMNS('^' || $time || '$')
