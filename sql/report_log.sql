-- One row: the first and the last time in a turbine's status log. Null without a log.
SELECT
    min("start") AS "start",
    max(greatest("start", "end")) AS "end"
FROM status_log
