% The bundled library. A program takes only the predicates that it uses, and its own definitions
% never change what these clauses call.
:- module(lists,
          [ append/2, append/3, delete/3, intersection/3, is_list/1, last/2,
            length/2, list_to_set/2,
            max_list/2, member/2, min_list/2, nextto/3, nth0/3, nth0/4, nth1/3, nth1/4, numlist/3,
            otherwise/0, pairs_keys/2, pairs_keys_values/3, pairs_values/2, permutation/2,
            prefix/2, reverse/2, same_length/2, select/3, select/4, subset/2, subtract/3,
            sum_list/2, sumlist/2, unify_with_occurs_check/2, union/3
          ]).

is_list([]).
is_list([_|Xs]) :- is_list(Xs).

member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).

% In an aggregate, member/2 has a solution for each position.
member(X, [X|_], Here, Here).
member(X, [_|Xs], Here, Position) :- Next is Here + 1, member(X, Xs, Next, Position).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append([], []).
append([[]|Lists], Ys) :- append(Lists, Ys).
append([[X|Xs]|Lists], [X|Ys]) :- append([Xs|Lists], Ys).

prefix([], _).
prefix([X|Xs], [X|Ys]) :- prefix(Xs, Ys).

select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).

select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

last([X], X).
last([_|Xs], X) :- last(Xs, X).

% succ/2 runs in both directions, so these end when either the list or the number is known.
length([], 0).
length([_|Xs], N) :- succ(M, N), length(Xs, M).

nth0(0, [X|_], X).
nth0(N, [_|Xs], X) :- succ(M, N), nth0(M, Xs, X).

nth0(0, [X|Xs], X, Xs).
nth0(N, [Y|Xs], X, [Y|Ys]) :- succ(M, N), nth0(M, Xs, X, Ys).

nth1(N, Xs, X) :- succ(M, N), nth0(M, Xs, X).

nth1(N, Xs, X, Rest) :- succ(M, N), nth0(M, Xs, X, Rest).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

% The last argument counts down the result, so these end when either list is known.
reverse(Xs, Ys) :- reverse_onto(Xs, [], Ys, Ys).

reverse_onto([], Ys, Ys, []).
reverse_onto([X|Xs], Seen, Ys, [_|Left]) :- reverse_onto(Xs, [X|Seen], Ys, Left).

permutation(Xs, Ys) :- measure_then_permute(Xs, Ys, Xs, Ys).

measure_then_permute(Xs, Ys, [], []) :- permute(Xs, Ys).
measure_then_permute(Xs, Ys, [_|As], [_|Bs]) :- measure_then_permute(Xs, Ys, As, Bs).

permute([], []).
permute([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), permute(Rest, Ys).

% Lists as sets.
delete([], _, []).
delete([X|Xs], X, Ys) :- delete(Xs, X, Ys).
delete([Y|Xs], X, [Y|Ys]) :- dif(X, Y), delete(Xs, X, Ys).

list_to_set([], []).
list_to_set([X|Xs], [X|Set]) :- delete(Xs, X, Rest), list_to_set(Rest, Set).

subset([], _).
subset([X|Xs], Ys) :- member(X, Ys), subset(Xs, Ys).

subtract([], _, []).
subtract([X|Xs], Ys, Zs) :- member(X, Ys), subtract(Xs, Ys, Zs).
subtract([X|Xs], Ys, [X|Zs]) :- not member(X, Ys), subtract(Xs, Ys, Zs).

intersection([], _, []).
intersection([X|Xs], Ys, [X|Zs]) :- member(X, Ys), intersection(Xs, Ys, Zs).
intersection([X|Xs], Ys, Zs) :- not member(X, Ys), intersection(Xs, Ys, Zs).

union([], Ys, Ys).
union([X|Xs], Ys, Zs) :- member(X, Ys), union(Xs, Ys, Zs).
union([X|Xs], Ys, [X|Zs]) :- not member(X, Ys), union(Xs, Ys, Zs).

% Lists of numbers.
numlist(High, High, [High]).
numlist(Low, High, [Low|Ns]) :- Low < High, Next is Low + 1, numlist(Next, High, Ns).

sum_list(Ns, Sum) :- sum_from(Ns, 0, Sum).

sumlist(Ns, Sum) :- sum_from(Ns, 0, Sum).

sum_from([], Sum, Sum).
sum_from([N|Ns], Before, Sum) :- After is Before + N, sum_from(Ns, After, Sum).

max_list([N|Ns], Max) :- max_from(Ns, N, Max).

max_from([], Max, Max).
max_from([N|Ns], Before, Max) :- After is max(Before, N), max_from(Ns, After, Max).

min_list([N|Ns], Min) :- min_from(Ns, N, Min).

min_from([], Min, Min).
min_from([N|Ns], Before, Min) :- After is min(Before, N), min_from(Ns, After, Min).

% Pairs.
pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).

pairs_keys(Pairs, Ks) :- pairs_keys_values(Pairs, Ks, _).

pairs_values(Pairs, Vs) :- pairs_keys_values(Pairs, _, Vs).

% Other Prologs' spellings of `true` and `=`.
otherwise.

unify_with_occurs_check(X, X).
