-- title: Broken multi-volume chains
-- Tapes in use whose next or previous volume is missing, scratched, or does not match them.
WITH links AS (
  SELECT VOLSER, DSN, VOLSEQ, 'next' AS link, NEXTVOL AS linked, VOLSEQ + 1 AS expected
  FROM tmc5
  WHERE NEXTVOL <> '' AND (FLAG1 & 0x06) = 0  -- neither deleted nor scratch
  UNION ALL
  SELECT VOLSER, DSN, VOLSEQ, 'previous', PREVOL, CAST(VOLSEQ AS SIGNED) - 1
  FROM tmc5
  WHERE PREVOL <> '' AND (FLAG1 & 0x06) = 0
), checked AS (
  SELECT l.VOLSER, l.DSN, l.VOLSEQ, l.link, l.linked,
         CASE
           WHEN t.VOLSER IS NULL THEN 'not in the catalog'
           WHEN (t.FLAG1 & 0x06) <> 0 THEN 'deleted or scratched'
           WHEN l.link = 'next' AND t.PREVOL <> l.VOLSER THEN 'does not point back'
           WHEN l.link = 'previous' AND t.NEXTVOL <> l.VOLSER THEN 'does not point back'
           WHEN t.VOLSEQ <> l.expected THEN 'out of sequence'
         END AS problem
  FROM links l
  LEFT JOIN tmc5 t ON t.VOLSER = l.linked
)
SELECT VOLSER AS volume, DSN AS data_set, VOLSEQ AS position, link, linked AS linked_volume, problem
FROM checked
WHERE problem IS NOT NULL
ORDER BY volume, link;
