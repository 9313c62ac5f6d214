% Reads requests from standard input and answers them with a loaded dual.

each_query(Action) :-
    prompt(_, ''),
    repeat,
    read_term(Query, [variable_names(Names)]),
    ( Query == end_of_file -> ! ; call(Action, Query, Names), fail ).

% Prints each of the first answers as a goal.
answer(Most-Query, Names) :- first(Most, (intneg(Query), show(Names, []))).

explain(Most-Query, Names) :-
    first(Most, (intneg(Query, Hypotheses), show(Names, [assuming(Hypotheses)]))).

first(Most, Goal) :- search((aggregate_all(count, limit(Most, Goal), Count), Count < Most)).

% Prints the values of Vars in Universe that the answers cover.
instances(Universe, Vars-Query, _) :-
    search(forall((intneg(Query), maplist(element(Universe), Vars)), writeln(Vars))).

element(List, Element) :- lists:member(Element, List).

% Closes a block of lines with `ended` or `stopped`. A limit on inferences, unlike
% one on time, stops at the same place on any machine.
search(Goal) :-
    (   call_with_inference_limit(Goal, 2_000_000, Result), Result \== inference_limit_exceeded
    ->  writeln('ended\n')
    ;   writeln('stopped\n')
    ).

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
