reachable(a).
reachable(Y) :- reachable(X), edge(X, Y).

edge(a, b).
edge(b, a).
edge(c, a).
