-- One row for each reading: its channels that have no column of their own, as one map.
WITH as_text AS (
    SELECT COLUMNS(*)::VARCHAR
    FROM channels
),

paired AS (
    SELECT list_zip($names, list_value(unpack(COLUMNS(*)))) AS entries
    FROM as_text
)

SELECT map_from_entries(list_filter(entries, LAMBDA entry: entry[2] IS NOT NULL)) AS other_channels
FROM paired
