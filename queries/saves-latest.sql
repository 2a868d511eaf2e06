-- title: Latest save per library
-- Each library's most recent save up to the given day, the longest ago first.
-- param: as_of = today
WITH saves AS (
  SELECT SROSYS, SROLIB, SROSVT_DT, SROCMD,
         MAX(SROSAV) AS saved, MAX(SROERR) AS not_saved, MAX(SROTSZ) AS bytes
  FROM qasavobj
  WHERE SROSVT_DT < CAST(:as_of AS DATE) + INTERVAL 1 DAY
  GROUP BY SROSYS, SROLIB, SROSVT_DT, SROCMD
), numbered AS (
  SELECT saves.*, ROW_NUMBER() OVER (PARTITION BY SROSYS, SROLIB ORDER BY SROSVT_DT DESC, SROCMD) AS recency
  FROM saves
)
SELECT SROSYS AS system_name, SROLIB AS library, SROSVT_DT AS saved_at,
       DATEDIFF(CAST(:as_of AS DATE), SROSVT_DT) AS days_ago, SROCMD AS command, saved, not_saved, bytes
FROM numbered
WHERE recency = 1
ORDER BY saved_at, system_name, library;
