queens(Qs) :- rows(Rows), place(Rows, [], Qs).
place([], Qs, Qs).
place(Rows, Placed, Qs) :- pick(Q, Rows, Rest), safe(Q, 1, Placed), place(Rest, [Q|Placed], Qs).
pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).
safe(_, _, []).
safe(Q, D, [P|Ps]) :- Q =\= P + D, Q =\= P - D, E is D + 1, safe(Q, E, Ps).
