digits([], _).
digits([D|Ds], Pool) :- select(D, Pool, Rest), digits(Ds, Rest).
puzzle([S, E, N, D, M, O, R, Y]) :-
    pool(Pool), digits([S, E, N, D, M, O, R, Y], Pool), S > 0, M > 0,
    1000 * S + 100 * E + 10 * N + D + 1000 * M + 100 * O + 10 * R + E
        =:= 10000 * M + 1000 * O + 100 * N + 10 * E + Y.
