-- One turbine's year, with the rows of some files replaced by those staged for them, if any.
SELECT *
FROM held
WHERE file_id NOT IN (SELECT unnest($file_ids))
UNION ALL
SELECT * EXCLUDE (_year)
FROM staged
WHERE turbine_id = $turbine_id AND _year = $year
