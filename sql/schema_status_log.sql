-- One row for each entry of each ingested status log.
SELECT
    NULL::VARCHAR AS turbine_id,
    NULL::TIMESTAMPTZ AS "start",
    NULL::TIMESTAMPTZ AS "end",
    NULL::BOOLEAN AS is_stop,
    NULL::VARCHAR AS status,
    NULL::VARCHAR AS code,
    NULL::VARCHAR AS message,
    NULL::VARCHAR AS iec_category,
    NULL::BIGINT AS file_id,
    NULL::VARCHAR AS file,
    NULL::BIGINT AS row_in_file
WHERE FALSE
