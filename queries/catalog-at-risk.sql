-- title: Spool backups at risk
-- Tapes that unexpired catalog entries rely on, but that are unknown, scratched, damaged
-- or due to expire before those entries.
-- param: as_of = today
WITH needed AS (
  SELECT SNPVLSER AS volume, COUNT(*) AS entries, MAX(SNPEXP_DT) AS needed_until
  FROM vmlcatlg
  WHERE SNPEXP_DT >= CAST(:as_of AS DATE)
  GROUP BY SNPVLSER
), checked AS (
  SELECT n.volume, n.entries, n.needed_until, t.EXPDT_DT AS tape_expires,
         CASE
           WHEN t.VOLSER IS NULL THEN 'not in the tape catalog'
           WHEN (t.FLAG1 & 0x02) <> 0 THEN 'deleted'
           WHEN (t.FLAG1 & 0x04) <> 0 THEN 'scratched'
           WHEN (t.FLAG3 & 0x80) <> 0 THEN 'permanent media error'
           WHEN t.EXPDT_DT < n.needed_until THEN 'expires too early'
         END AS problem
  FROM needed n
  LEFT JOIN tmc5 t ON t.VOLSER = n.volume
)
SELECT volume, problem, entries, needed_until, tape_expires
FROM checked
WHERE problem IS NOT NULL
ORDER BY volume;
