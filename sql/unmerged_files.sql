-- The files whose rows have still to be merged into, or taken out of, some turbine's partitions.
SELECT *
FROM held
WHERE len(_unmerged) > 0
