* A workshop plans its week: how many desks, shelves and stools earn the most?
NAME          plan
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 L  labour
 L  varnish
 G  orders
COLUMNS
    desks     profit              70   wood                 8
    desks     labour               5   varnish              2
    shelves   profit              45   wood                 6
    shelves   labour               2   varnish              1
    shelves   orders               1
    stools    profit              20   wood                 2
    stools    labour               2   varnish              1
    stools    orders               1
RHS
    limits    wood               400   labour             200
    limits    varnish            100   orders              25
BOUNDS
 UP market    desks               20
ENDATA
