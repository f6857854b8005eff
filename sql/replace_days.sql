-- One turbine's year, with some UTC days (counted from 1970) replaced by fresh rows.
SELECT *
FROM held
WHERE floor(epoch("timestamp") / 86400) NOT IN (SELECT unnest($days))
UNION ALL
SELECT *
FROM fresh
ORDER BY "timestamp"
