-- One row for each run of a turbine's time steps that have one override's note. `end` is exclusive.
WITH noted AS (
    SELECT
        "timestamp",
        step_s,
        override_note,
        reason::VARCHAR AS reason,
        lag(override_note) OVER (ORDER BY "timestamp") AS note_before,
        lag(epoch("timestamp") + step_s) OVER (ORDER BY "timestamp") AS end_before_s
    FROM cleaned
    WHERE override_note IS NOT NULL
),

numbered AS (
    SELECT
        *,
        count(*) FILTER (WHERE override_note <> note_before OR epoch("timestamp") > end_before_s)
            OVER (ORDER BY "timestamp")
            AS run
    FROM noted
)

SELECT
    min("timestamp") AS "start",
    to_timestamp(max(epoch("timestamp") + step_s)) AS "end",
    mode(reason) AS reason,
    any_value(override_note) AS note
FROM numbered
GROUP BY run
ORDER BY run
