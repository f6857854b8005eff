-- A hash of all of each row's values. One row for each of `readings`, in the same order.
SELECT hash(unpack(COLUMNS(*))) AS row_hash
FROM readings
