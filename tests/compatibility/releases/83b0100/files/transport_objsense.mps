* lpmodel column ship[lyon,s_o_paulo] "ship[lyon,s%C3%A3o%20paulo]"
* lpmodel column ship[lille,s_o_paulo] "ship[lille,s%C3%A3o%20paulo]"
* lpmodel row served[s_o_paulo] "served[s%C3%A3o%20paulo]"
* lpmodel constant lpm_one
NAME transport FREE
OBJSENSE
    MAX
ROWS
 N objective
 G served[paris]
 G served[nice]
 G served[s_o_paulo]
 L supply[lyon]
 L supply[lille]
 G mix
 E r7
COLUMNS
 ship[lyon,paris] objective -2
 ship[lyon,paris] served[paris] 1
 ship[lyon,paris] supply[lyon] 1
 ship[lyon,nice] objective -3
 ship[lyon,nice] served[nice] 1
 ship[lyon,nice] supply[lyon] 1
 ship[lyon,s_o_paulo] objective -9
 ship[lyon,s_o_paulo] served[s_o_paulo] 1
 ship[lyon,s_o_paulo] supply[lyon] 1
 ship[lille,paris] objective -1
 ship[lille,paris] served[paris] 1
 ship[lille,paris] supply[lille] 1
 ship[lille,nice] objective -7
 ship[lille,nice] served[nice] 1
 ship[lille,nice] supply[lille] 1
 ship[lille,s_o_paulo] objective -8
 ship[lille,s_o_paulo] served[s_o_paulo] 1
 ship[lille,s_o_paulo] supply[lille] 1
 detour[lyon,1] objective -1
 detour[lyon,1] mix 1
 detour[lille,2] objective -2
 detour[lille,2] mix 1
 x9 objective -1
 x9 mix 0.3333333333333333
 x9 r7 1
 x10 objective -1
 x10 r7 -0.1
 overtime objective -5
 overtime supply[lyon] -1
 overtime supply[lille] -1
 overtime mix 0.25
 lpm_one objective -7
RHS
 lpm_rhs served[paris] 50
 lpm_rhs served[nice] 30
 lpm_rhs served[s_o_paulo] 25
 lpm_rhs supply[lyon] 50
 lpm_rhs supply[lille] 50
 lpm_rhs mix 1
 lpm_rhs r7 2
RANGES
 lpm_rng mix 3
BOUNDS
 UP lpm_bnd ship[lyon,paris] 70
 UP lpm_bnd ship[lyon,nice] 70
 UP lpm_bnd ship[lyon,s_o_paulo] 70
 UP lpm_bnd ship[lille,paris] 70
 UP lpm_bnd ship[lille,nice] 70
 UP lpm_bnd ship[lille,s_o_paulo] 70
 LO lpm_bnd detour[lyon,1] -1
 UP lpm_bnd detour[lyon,1] 2.5
 LO lpm_bnd detour[lille,2] -1
 UP lpm_bnd detour[lille,2] 2.5
 LO lpm_bnd x9 1
 UP lpm_bnd x9 9
 LO lpm_bnd x10 2
 UP lpm_bnd x10 9
 UP lpm_bnd overtime 33.333333333333336
 FX lpm_bnd lpm_one 1
ENDATA
