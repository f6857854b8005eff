-- One row for each month of a turbine whose first step lies in no event and under no override.
-- What is summed of the rows before such a step does not depend on those after it.
SELECT
    date_trunc('month', "day")::DATE AS "month",
    min("timestamp") AS "start"
FROM cleaned
WHERE "day" IS NOT NULL
GROUP BY ALL
HAVING arg_min(NOT flagged AND _state IS NULL AND override_note IS NULL, "timestamp")
ORDER BY ALL
