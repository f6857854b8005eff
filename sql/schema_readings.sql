-- One row for each data line of each ingested file, duplicates and bad lines included.
SELECT
    NULL::VARCHAR AS turbine_id,
    NULL::TIMESTAMPTZ AS "timestamp",
    NULL::DOUBLE AS wind_speed_ms,
    NULL::DOUBLE AS power_kw,
    NULL::DOUBLE AS pitch_deg,
    NULL::DOUBLE AS rotor_speed_rpm,
    NULL::DOUBLE AS power_setpoint_kw,
    NULL::DOUBLE AS temperature_c,
    NULL::DOUBLE AS pressure_hpa,
    NULL::DOUBLE AS wind_direction_deg,
    NULL::VARCHAR AS status,
    NULL::MAP (VARCHAR, VARCHAR) AS other_channels,
    NULL::BIGINT AS file_id,
    NULL::VARCHAR AS file,
    NULL::VARCHAR AS member,
    NULL::BIGINT AS line,
    NULL::BIGINT AS row_in_file,
    NULL::VARCHAR AS problem,
    NULL::VARCHAR AS raw_line
WHERE FALSE
