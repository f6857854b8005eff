-- The bins that have three rows or more, and half an hour, as IEC 61400-12-1 asks of a bin.
SELECT * EXCLUDE ("hours")
FROM power_bins
WHERE "rows" >= 3 AND coalesce("hours" >= 0.5, TRUE)
ORDER BY turbine_id, wind_bin_ms
