* lpmodel objective R1 "objective"
* lpmodel bounds spare 0.5 3.5
* lpmodel maximize
NAME          knapsack
ROWS
 N  R1
 L  weight
COLUMNS
    lpm_mark  'MARKER'                 'INTORG'
    take[a]   R1                  -8
    take[a]   weight               5
    take[b]   R1                 -11
    take[b]   weight               7
    take[c]   R1                  -6
    take[c]   weight               4
    take[d]   R1                  -4
    take[d]   weight               3
    spare     R1               -0.25
    spare     weight               1
    lpm_mark  'MARKER'                 'INTEND'
RHS
    lpm_rhs   weight              15
BOUNDS
 BV lpm_bnd   take[a]
 BV lpm_bnd   take[b]
 BV lpm_bnd   take[c]
 BV lpm_bnd   take[d]
 LO lpm_bnd   spare                1
 UP lpm_bnd   spare                3
ENDATA
