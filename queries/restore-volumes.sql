-- title: Volumes needed for a restore
-- The saves that hold the newest good copy of each object as of the given day, in the order to
-- restore them, with their tapes or save file.
-- param: as_of = today
-- param: library = '%'  -- a LIKE pattern
WITH copies AS (
  SELECT SROSYS, SROLIB, SROSVT_DT, SROCMD, SROSFL, SROSVF, SROSQ2,
         CASE WHEN SROVLD <> '' THEN SROVLD ELSE SROVOL END AS volumes,
         ROW_NUMBER() OVER (PARTITION BY SROSYS, SROLIB, SRONAM, SROMNM, SROTYP ORDER BY SROSVT_DT DESC) AS recency
  FROM qasavobj
  WHERE SROSTA = '1' AND SROLIB LIKE :library
    AND SROSVT_DT < CAST(:as_of AS DATE) + INTERVAL 1 DAY
)
SELECT SROSYS AS system_name, SROLIB AS library, SROSVT_DT AS saved_at, SROCMD AS command,
       volumes, SROSQ2 AS tape_position,
       CASE WHEN SROSVF <> '' THEN CONCAT(SROSFL, '/', SROSVF) ELSE '' END AS save_file,
       COUNT(*) AS objects
FROM copies
WHERE recency = 1
GROUP BY 1, 2, 3, 4, 5, 6, 7
ORDER BY system_name, library, saved_at, volumes;
