-- title: Volumes needed for a restore
-- The tapes and save files that hold the newest good copy of every object saved up to the given day,
-- in the order to restore them. Objects that have since been deleted count too.
-- param: as_of = today
-- param: library = '%'  -- a LIKE pattern
WITH RECURSIVE mounts (mount) AS (
  SELECT 1 UNION ALL SELECT mount + 1 FROM mounts WHERE mount < 75  -- the most that a record lists
), copies AS (
  SELECT SROSYS, SROLIB, SROSVT_DT, SROCMD, SROSQ2,
         CASE WHEN SROVLL > 0 THEN SROVLD ELSE CONCAT(RPAD(SROVOL, 60, ' '), COALESCE(SROXVM, '')) END AS volumes,
         CASE WHEN SROVLL > 0 THEN SROVLL ELSE 6 END AS width,
         CASE WHEN SROSVF <> '' THEN CONCAT(SROSFL, '/', SROSVF) ELSE '' END AS save_file,
         ROW_NUMBER() OVER (PARTITION BY SROSYS, SROLIB, SRONAM, SROMNM, SROTYP ORDER BY SROSVT_DT DESC) AS recency
  FROM qasavobj
  WHERE SROSTA = '1' AND SROLIB LIKE :library
    AND SROSVT_DT < CAST(:as_of AS DATE) + INTERVAL 1 DAY
), saves AS (
  SELECT SROSYS, SROLIB, SROSVT_DT, SROCMD, SROSQ2, volumes, width, save_file, COUNT(*) AS objects
  FROM copies
  WHERE recency = 1
  GROUP BY SROSYS, SROLIB, SROSVT_DT, SROCMD, SROSQ2, volumes, width, save_file
)
SELECT SROSYS AS system_name, SROLIB AS library, SROSVT_DT AS saved_at, SROCMD AS command, objects, mount,
       RTRIM(SUBSTR(volumes, (mount - 1) * width + 1, width)) AS volume,
       CASE WHEN mount = 1 THEN SROSQ2 END AS tape_position, save_file
FROM saves
JOIN mounts ON mount = 1 OR (mount - 1) * width < CHAR_LENGTH(RTRIM(volumes))
ORDER BY system_name, library, saved_at, mount, volume;
