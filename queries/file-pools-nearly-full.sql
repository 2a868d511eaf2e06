-- title: File pool users near their quota
-- Users whose latest SFS space record is at or above the given share of their limit.
-- param: percent = 80
WITH numbered AS (
  SELECT USERID, SFSUFPOOL, ENDDATE_DT, SFSBLKUSE, SFSMAXBLK,
         ROW_NUMBER() OVER (PARTITION BY USERID, SFSUFPOOL ORDER BY ENDDATE_DT DESC, SFSBLKUSE DESC) AS recency
  FROM vmjarec3_af
)
SELECT USERID AS user_id, SFSUFPOOL AS file_pool, ENDDATE_DT AS measured, SFSBLKUSE AS blocks_used,
       SFSMAXBLK AS blocks_allowed, ROUND(100 * SFSBLKUSE / SFSMAXBLK, 1) AS percent_used
FROM numbered
WHERE recency = 1 AND SFSMAXBLK > 0 AND 100 * SFSBLKUSE >= CAST(:percent AS DECIMAL(9, 2)) * SFSMAXBLK
ORDER BY percent_used DESC, user_id, file_pool;
