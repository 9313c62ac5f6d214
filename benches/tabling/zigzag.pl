zigzag(P) :- items(L), permutation(L, P), up(P).
up([_]).
up([A, B|T]) :- A < B, down([B|T]).
down([_]).
down([A, B|T]) :- A > B, up([B|T]).
