\ lpmodel model model "transport"
\ lpmodel column ship(lyon,paris) "ship[lyon,paris]"
\ lpmodel column ship(lyon,nice) "ship[lyon,nice]"
\ lpmodel column ship(lyon,s_o_paulo) "ship[lyon,s%C3%A3o%20paulo]"
\ lpmodel column ship(lille,paris) "ship[lille,paris]"
\ lpmodel column ship(lille,nice) "ship[lille,nice]"
\ lpmodel column ship(lille,s_o_paulo) "ship[lille,s%C3%A3o%20paulo]"
\ lpmodel column detour(lyon,1) "detour[lyon,1]"
\ lpmodel column detour(lille,2) "detour[lille,2]"
\ lpmodel row served(paris) "served[paris]"
\ lpmodel row served(nice) "served[nice]"
\ lpmodel row served(s_o_paulo) "served[s%C3%A3o%20paulo]"
\ lpmodel row supply(lyon) "supply[lyon]"
\ lpmodel row supply(lille) "supply[lille]"
\ lpmodel constant lpm_one
\ lpmodel range mix mix_upper
Maximize
 objective: - 2 ship(lyon,paris) - 3 ship(lyon,nice) - 9 ship(lyon,s_o_paulo) - 1 ship(lille,paris)
   - 7 ship(lille,nice) - 8 ship(lille,s_o_paulo) - 1 detour(lyon,1) - 2 detour(lille,2) - 1 x9
   - 1 x10 - 5 overtime - 7 lpm_one
Subject To
 served(paris): + 1 ship(lyon,paris) + 1 ship(lille,paris) >= 50
 served(nice): + 1 ship(lyon,nice) + 1 ship(lille,nice) >= 30
 served(s_o_paulo): + 1 ship(lyon,s_o_paulo) + 1 ship(lille,s_o_paulo) >= 25
 supply(lyon): + 1 ship(lyon,paris) + 1 ship(lyon,nice) + 1 ship(lyon,s_o_paulo) - 1 overtime <= 50
 supply(lille): + 1 ship(lille,paris) + 1 ship(lille,nice) + 1 ship(lille,s_o_paulo)
   - 1 overtime <= 50
 mix: + 1 detour(lyon,1) + 1 detour(lille,2) + 0.3333333333333333 x9 + 0.25 overtime >= 1
 r7: + 1 x9 - 0.1 x10 = 2
 mix_upper: + 1 detour(lyon,1) + 1 detour(lille,2) + 0.3333333333333333 x9 + 0.25 overtime <= 4
Bounds
 0 <= ship(lyon,paris) <= 70
 0 <= ship(lyon,nice) <= 70
 0 <= ship(lyon,s_o_paulo) <= 70
 0 <= ship(lille,paris) <= 70
 0 <= ship(lille,nice) <= 70
 0 <= ship(lille,s_o_paulo) <= 70
 -1 <= detour(lyon,1) <= 2.5
 -1 <= detour(lille,2) <= 2.5
 1 <= x9 <= 9
 2 <= x10 <= 9
 0 <= overtime <= 33.333333333333336
 lpm_one = 1
End
