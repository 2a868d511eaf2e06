-- title: Off-site inventory
-- The tapes that each vault should hold, in slot order, and which of them can come back.
-- param: as_of = today
-- param: location = '%'  -- a LIKE pattern
SELECT OUTCODE AS location, SLOT AS slot, VOLSER AS volume, DSN AS data_set,
       OUTDATE_DT AS sent, EXPDT_DT AS expires,
       CASE WHEN EXPDT_DT < CAST(:as_of AS DATE) OR (FLAG1 & 0x04) <> 0 THEN 'recall' ELSE 'keep' END AS action
FROM tmc5
WHERE OUTCODE <> '' AND OUTCODE LIKE :location
  AND (FLAG1 & 0x02) = 0  -- not deleted
ORDER BY location, slot, volume;
