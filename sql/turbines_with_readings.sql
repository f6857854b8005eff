-- The turbines into which readings that have a time were merged, and not taken out again.
WITH shares AS (
    SELECT
        _unmerged,
        unnest(_shares) AS place
    FROM held
    WHERE status = 'ingested' AND kind = 'readings'
)

SELECT DISTINCT struct_extract(place, 'turbine_id') AS turbine_id
FROM shares
WHERE struct_extract(place, 'year') > 0 AND NOT list_contains(_unmerged, turbine_id)
