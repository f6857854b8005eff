-- One turbine's readings, in the order that settles which duplicate stands.
SELECT * EXCLUDE (turbine_id, file_id, file, member, line, row_in_file, problem, raw_line)
FROM held
WHERE file_id <= $last_file_id
ORDER BY file_id, row_in_file
