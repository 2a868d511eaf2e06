SELECT * FROM sales WHERE _RECNO = 1
----
1 | bob | 3 | 1.50 | 9007199254740993 | 0001 | 2024-01-31

SELECT d.*, s._RECNO FROM (SELECT * FROM sales) d JOIN sales s USING (ID) WHERE id = 3
----
3 | bob | 2 | 10.00 | 1 | 0002 | 2024-03-01 | 3

SELECT COUNT(*) FROM sales NATURAL JOIN (SELECT _RECNO + 1 AS _RECNO, ID FROM sales) d
----
5

SELECT 1STVOL, s.FEE$, Count, 1 AS größe, 'text' FROM recql.SALES s
---- columns
1STVOL VARCHAR(4)
FEE$ DECIMAL(5,2)
Count BIGINT
größe BIGINT
text VARCHAR(4)

SELECT ONWER FROM sales
---- error 1054
did you mean OWNER?

SELECT sale.ID FROM sales
---- error 1054
did you mean sales?

SELECT 1 FROM sails
---- error 1146
did you mean sales?

SELECT 1 FROM tmc5
---- error 1146
-t tmc5=PATH

SELECT ID FROM sales a, sales b
---- error 1052
write a.ID or b.ID

SELECT FEE$ FROM sales WHERE ID =
---- error 1064
syntax error

SELECT :owner
---- error 1210
the parameter :owner has no value

DELETE FROM sales
---- error 1290
read-only

SELECT NOPE(1)
---- error 1305
no function NOPE
