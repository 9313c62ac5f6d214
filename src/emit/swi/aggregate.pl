
                /* Aggregates */

:- use_module(library(ordsets)).

% summary(+Template, +Others, ?Keys, :Goal, :Possible, ?Result): the Result for
% each value of Keys at which Goal has solutions. If Others is `rest`, then also
% the one for all other values. Possible holds where Goal is true or undefined.
summary(Template, Others, Keys, Goal, Possible, Result) :-
    solutions(Keys, Template, Goal, Proved),
    (   Possible \== Goal,
        solutions(Keys, Template, Possible, All),
        ord_subtract(All, Proved, [_-(Undefined-_)|_])
    ->  domain_error(true_or_false_solution, Undefined)
    ;   group_pairs_by_key(Proved, Groups)
    ),
    (   member(Keys-Solutions, Groups)
    ;   Others == rest,
        pairs_keys(Groups, Known),
        maplist(dif(Keys), Known),
        Solutions = []
    ),
    pairs_values(Solutions, Instances),
    summarised(Template, Instances, Value),
    Result = Value.

solutions(Keys, Template, Goal, Sorted) :-
    Goal =.. [_|Columns],
    findall(Keys-(Columns-Template),
            afresh(( b_setval(intneg_table, []), user:Goal, must_be(ground, Columns) )),
            Found),
    sort(Found, Sorted).

% summarised(+Template, +Instances, -Value): the Instances are those of Template.
summarised(count, Instances, Count) :- !, length(Instances, Count).
summarised(sum(_), Instances, Sum) :- !, foldl(combined(+), Instances, 0, Sum).
summarised(bag(_), Instances, Bag) :- !, maplist(arg(1), Instances, Bag).
summarised(set(_), Instances, Set) :- !, maplist(arg(1), Instances, Bag), sort(Bag, Set).
summarised(least(_), Instances, Least) :- !, min_member(least(Least), Instances).
summarised(greatest(_), Instances, Greatest) :- !, max_member(greatest(Greatest), Instances).
summarised(several(Parts), Instances, Value) :-
    !,
    findall(Part, ( arg(At, Parts, Template),
                    findall(Own, (member(several(Whole), Instances), arg(At, Whole, Own)), Owns),
                    summarised(Template, Owns, Part) ),
            Values),
    functor(Parts, Name, Arity),
    length(Values, Arity),
    Value =.. [Name|Values].
summarised(_, [First|Instances], Value) :-
    (   First =.. [Name, Expression]
    ->  value(Expression, Start), foldl(combined(Name), Instances, Start, Value)
    ;   foldl(witnessed, [First|Instances], none, Value)
    ).

combined(Name, Instance, SoFar, Next) :-
    arg(1, Instance, Operand), Expression =.. [Name, SoFar, Operand], value(Expression, Next).

witnessed(Instance, Best0, Best) :-
    Instance =.. [Name, Expression, Witness],
    value(Expression, Value),
    (   Best0 =.. [_, Known, Theirs],
        compared(Value, Known, Order),
        \+ ( memberchk(Name-Order, [min-(<), max-(>)]) ; Order == (=), Witness @< Theirs )
    ->  Best = Best0
    ;   Best =.. [Name, Value, Witness]
    ).

:- table least(_, _, _, _, min), greatest(_, _, _, _, max).

least(_Version, Name, Column, Keys, Value) :- derived(Name, Column, Keys, Value).
greatest(_Version, Name, Column, Keys, Value) :- derived(Name, Column, Keys, Value).

derived(Name, Column, Keys, Value) :-
    b_setval(intneg_table, attached([])),
    nth1(Column, Args, Value, Keys),
    Goal =.. [Name|Args],
    user:Goal,
    must_be(ground, Args).

% improving(+Table, +Column, :Goal): a recursion that keeps only the best values.
improving(Table, Column, Goal) :-
    get_flag(intneg_changes, Changes),
    Goal =.. [Name|Args],
    nth1(Column, Args, Value, Keys),
    copy_term_nat(Keys, Call),
    detach(Difs, Setting),
    afresh(call(Table, Changes, Name, Column, Call, Best)),
    b_setval(intneg_table, Setting),
    Keys-Value = Call-Best,
    maplist(call, Difs).
