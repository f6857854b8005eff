-- The turbines into which readings that have a time were merged, and not taken out again.
WITH shares AS (
    SELECT
        _unmerged,
        unnest(_shares, recursive := TRUE)
    FROM held
    WHERE status = 'ingested' AND kind = 'readings'
)

SELECT DISTINCT turbine_id
FROM shares
WHERE year > 0 AND NOT list_contains(_unmerged, turbine_id)
