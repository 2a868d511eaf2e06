-- title: Tapes with permanent errors
-- Tapes to copy and replace, the worst first. The counts are since the tape was initialized.
SELECT VOLSER AS volume, DSN AS data_set, PRERRI AS read_errors, PWERRI AS write_errors,
       CASE WHEN (FLAG3 & 0x80) <> 0 THEN 'yes' ELSE 'no' END AS media_error,
       CASE WHEN (FLAG1 & 0x04) <> 0 THEN 'scratch' ELSE 'in use' END AS state,
       LDATE_DT AS last_used
FROM tmc5
WHERE (PRERRI > 0 OR PWERRI > 0 OR PRERRC > 0 OR PWERRC > 0 OR (FLAG3 & 0x80) <> 0)
  AND (FLAG1 & 0x02) = 0  -- not deleted
ORDER BY PRERRI + PWERRI DESC, volume;
