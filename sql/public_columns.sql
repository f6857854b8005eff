-- A stored table without its working columns, whose names begin with an underscore.
SELECT COLUMNS('^[^_].*')
FROM stored
