% The simply typed lambda calculus, with numbers and truth values.
type(_, zero, nat).
type(_, true, bool).
type(Env, succ(E), nat) :- type(Env, E, nat).
type(Env, var(X), T) :- lookup(X, Env, T).
type(Env, lam(X, E), fun(A, B)) :- type([X-A|Env], E, B).
type(Env, app(F, E), B) :- type(Env, F, fun(A, B)), type(Env, E, A).

lookup(X, [X-T|_], T).
lookup(X, [Y-_|Env], T) :- dif(X, Y), lookup(X, Env, T).

typable(E) :- type([], E, _).
