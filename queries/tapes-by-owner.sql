-- title: Tapes in use by owner
-- Volumes and data for each creating user or job. The size counts every block as a full one.
SELECT CJOB AS owner, COUNT(*) AS volumes,
       SUM(CASE WHEN OUTCODE <> '' THEN 1 ELSE 0 END) AS off_site,
       ROUND(SUM(BLKCNT * BLKSIZE) / 1000000000, 1) AS gigabytes, MIN(CDATE_DT) AS oldest
FROM tmc5
WHERE (FLAG1 & 0x06) = 0  -- neither deleted nor scratch
GROUP BY CJOB
ORDER BY volumes DESC, owner;
