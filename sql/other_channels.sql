-- One row for each channel in the map, and whether it is a number: `007` is not.
WITH entries AS (
    SELECT unnest(map_entries(other_channels), recursive := true)
    FROM stored
)

SELECT
    "key" AS channel,
    bool_and(try_cast("value" AS DOUBLE)::VARCHAR IS NOT DISTINCT FROM "value") AS is_number
FROM entries
GROUP BY channel
ORDER BY channel
