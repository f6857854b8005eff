-- One row for each reading: its channels that have no column of their own, as one map.
SELECT
    map_from_entries(list_filter(
        list_zip($names, list_value(unpack(COLUMNS(*)::VARCHAR))), lambda entry: entry[2] IS NOT NULL
    )) AS other_channels
FROM channels
