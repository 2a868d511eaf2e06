-- title: Scratch tapes
-- The tapes that are free for reuse, with their wear.
-- param: volume = '%'  -- a LIKE pattern
SELECT VOLSER AS volume, TRTCHL AS recording, LDATE_DT AS last_used, `COUNT` AS opens,
       PRERRI + PWERRI AS permanent_errors, OUTCODE AS location
FROM tmc5
WHERE (FLAG1 & 0x06) = 0x04  -- scratch, and not deleted
  AND VOLSER LIKE :volume
ORDER BY volume;
