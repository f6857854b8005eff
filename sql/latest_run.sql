-- One turbine's latest run. Workspaces of format 1 also hold runs of a step `neighbours`.
SELECT *
FROM held
WHERE step = 'turbine' AND flow <> $other_than
ORDER BY started_at DESC
LIMIT 1
