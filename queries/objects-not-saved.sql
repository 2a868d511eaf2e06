-- title: Objects not saved
-- Objects and members that a save failed on. Those that no later save took are
-- exposed, and come first.
-- param: library = '%'  -- a LIKE pattern
WITH objects AS (
  SELECT SROSYS, SROLIB, SRONAM, SROMNM, SROTYP,
         SUM(CASE WHEN SROSTA = '0' THEN 1 ELSE 0 END) AS failures,
         MAX(CASE WHEN SROSTA = '0' THEN SROSVT_DT END) AS last_failed,
         MAX(CASE WHEN SROSTA = '1' THEN SROSVT_DT END) AS last_saved,
         -- The stored stamp sorts by time, so this keeps the latest failure's message.
         MAX(CASE WHEN SROSTA = '0' THEN CONCAT(RPAD(SROSVT, 13, ' '), SROMSG) END) AS stamped_message
  FROM qasavobj
  WHERE SROLIB LIKE :library
  GROUP BY SROSYS, SROLIB, SRONAM, SROMNM, SROTYP
)
SELECT SROSYS AS system_name, SROLIB AS library, SRONAM AS object, SROMNM AS member_name, SROTYP AS type,
       failures, last_failed, SUBSTR(stamped_message, 14) AS message, last_saved,
       CASE WHEN last_saved > last_failed THEN 'no' ELSE 'yes' END AS exposed
FROM objects
WHERE failures > 0
ORDER BY exposed DESC, last_failed DESC, system_name, library, object, member_name, type;
