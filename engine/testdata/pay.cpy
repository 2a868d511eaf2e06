       01  PAY.
           05  NAME    PIC X(8).
           05  DEPT    PIC X(4).
           05  AMOUNT  PIC S9(5)V99 COMP-3.
