\ lpmodel model model "knapsack"
\ lpmodel column take(a) "take[a]"
\ lpmodel column take(b) "take[b]"
\ lpmodel column take(c) "take[c]"
\ lpmodel column take(d) "take[d]"
\ lpmodel bounds spare 0.5 3.5
Maximize
 objective: + 8 take(a) + 11 take(b) + 6 take(c) + 4 take(d) + 0.25 spare
Subject To
 weight: + 5 take(a) + 7 take(b) + 4 take(c) + 3 take(d) + 1 spare <= 15
Bounds
 1 <= spare <= 3
Generals
 spare
Binaries
 take(a)
 take(b)
 take(c)
 take(d)
End
