g3 1 1 0	# the cheapest set of equal cylindrical tanks that holds 100 cubic metres
 3 2 1 0 0	# variables, constraints, objectives, ranges, equalities
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints
 3 3 3	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 1 0 0	# binaries, integers, nonlinear integers in both, constraints, objectives
 5 3	# nonzeros in the Jacobian, the gradient
 0 0	# longest names
 0 0 0 0 0	# defined variables
C0	# volume: pi * tanks * radius^2 * height
o2
o2
n3.141592653589793
v2
o2
o5
v0
n2
v1
C1	# stable: only linear terms
n0
O0 0	# cost: 2 pi * tanks * radius * (radius + height), and 5 a tank
o2
o2
n6.283185307179586
v2
o2
v0
o0
v0
v1
r
2 100
1 0
b
0 0.5 1.5	# radius
0 1 6	# height
0 1 20	# tanks
k2
2
4
J0 3
0 0
1 0
2 0
J1 2	# height - 3 radius
0 -3
1 1
G0 3
0 0
1 0
2 5
