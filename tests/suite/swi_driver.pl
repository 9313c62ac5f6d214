% Reads queries from standard input and answers them with a loaded dual.

% Reads Most-Query. Prints each answer as a goal, then `ended` or `stopped`, then a blank line.
answer_all :- each_query(answer).

% Prints each query with its explanations.
explain_all :- each_query(explain).

each_query(Action) :-
    prompt(_, ''),
    repeat,
    read_term(Query, [variable_names(Names)]),
    ( Query == end_of_file -> ! ; call(Action, Query, Names), fail ).

answer(Most-Query, Names) :-
    Search = aggregate_all(count, (limit(Most, intneg(Query)), show(Names, [])), Count),
    call_with_inference_limit(Search, 20_000_000, Result),
    ( Result \== inference_limit_exceeded, Count < Most -> writeln('ended\n') ; writeln('stopped\n') ).

explain(Query, Names) :-
    format("?- ~W.~n", [Query, [variable_names(Names), spacing(next_argument)]]),
    forall(limit(20, intneg(Query, Hypotheses)), show(Names, [assuming(Hypotheses)])).

show(Names, Extra) :-
    copy_term(Names-Extra, Bindings-Last, Residual),
    foldl(equation, Bindings, Equations, []),
    maplist(constraint, Residual, Constraints),
    lists:append([Equations, Constraints, Last], Goals),
    term_variables(Goals, Others),
    foldl(name_other, Others, 1, _),
    ( comma_list(Goal, Goals) -> true ; Goal = true ),
    format("~W~n", [Goal, [quoted(true), spacing(next_argument), portray_goal(write_name)]]).

equation(Name = Value) --> { var(Value) }, !, { Value = '$VAR'(Name) }.
equation(Name = Value) --> ['$VAR'(Name) = Value].

constraint(intneg(Goal), Goal) :- !.
constraint(Goal, Goal).

name_other('$VAR'(Name), Number, Next) :- atom_concat('_V', Number, Name), Next is Number + 1.

write_name('$VAR'(Name), _) :- write(Name).
