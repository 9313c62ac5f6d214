
                /* Hypotheses (sections 5.2 to 5.4) */

% A goal that depends on an abducible has two more arguments: the hypotheses
% before and after it. With `none` for the list, nothing may be assumed.
% hypothesis(Truth, Atom, Bound, Difs) holds for all values of the variables
% in Bound that satisfy Difs.

assume(Truth, Atom, H0, H) :- H0 \== none, add(hypothesis(Truth, Atom, [], []), H0, H).

add(New, H, H) :- member(Old, H), implies(Old, New), !.
add(New, H, [New|H]) :- maplist(consistent(New), H).

implies(hypothesis(Truth, General, Bound, []), hypothesis(Truth, Atom, _, _)) :-
    free_variables(Bound, General, Free),
    copy_term_nat((Free-General)/(Free-Atom), Wider/Narrower),
    subsumes_term(Wider, Narrower).

% Definition 5.4.1: no ground atom is assumed both true and false.
consistent(hypothesis(Truth1, Atom1, Bound1, Difs1), hypothesis(Truth2, Atom2, Bound2, Difs2)) :-
    (   Truth1 \== Truth2, unifiable(Atom1, Atom2, _)
    ->  append(Difs1, Difs2, Difs),
        free_variables(Bound1-Bound2, Atom1-Atom2-Difs, Free),
        none(Free, intneg:inside(Atom1, Atom2-Difs))
    ;   true
    ).

% A test in a negative clause. An operand that is no number proves nothing, and
% neither does one that stands for every value.
known(Test) :- ready(Test), !, catch(test(Test), error(type_error(_, _), _), fail).
known(Test) :- setting(intneg_covering, []), instantiation_error(Test).

% for_all(+Universal, :Goal, +H0, -H): each gap that remains when nothing is
% assumed is a case, and the hypotheses of all cases add up (section 5.3).
for_all(Universal, Goal, H0, H) :-
    term_variables(Goal, Vars),
    Unaided = call(Goal, none, none),
    findall(Gap, (with(intneg_covering, true, gap(Vars, Unaided)), region(Vars, Gap)), Gaps),
    foldl(cover_gap(Universal, Vars, Goal), Gaps, H0, H).

cover_gap(Universal, Vars, Goal, Gap, H0, H) :- cover(Universal-Gap, Vars, Gap, Goal, H0, H).

% cover(+Bound, ?Term, +Region, :Goal, +H0, -H): Goal holds for all values of
% Bound that put Term in Region. The other variables may rule the case out.
cover(Bound, Term0, Region0, Goal0, H0, H) :-
    free_variables(Bound, Term0-Region0-Goal0, Free),
    renamed(Free, Term0-Region0-Goal0, Term-Region-Goal),
    (   none(Free, intneg:inside(Term, Region)),
        H = H0
    ;   H0 \== none,
        inside(Term, Region),
        prove_for_all(Free, Goal, H0, H)
    ).

% A proof that binds no universal variable holds for all their values but those
% that its new disequalities exclude. Each of these is a further case.
prove_for_all(Free, Goal, H0, H) :-
    free_variables(Free, Goal, Own),
    disequalities(Own, Free-Own, Given),
    with(intneg_covering, true, call(user:Goal, H0, H1)),
    free_variables(Free-H0, Own, StillOwn),
    StillOwn == Own,
    disequalities(Own, Free-Own-H1, Difs),
    live(Own, Constraints),
    maplist(arg(1), Constraints, Flags),
    maplist(=(true), Flags),
    same_length(H0, Old),
    once(append(New, Old, H1)),
    foldl(generalise(Own, Difs), New, H0, H2),
    exclude(among(Given), Difs, Exceptions),
    cover_exceptions(Exceptions, Given, Own, Goal, H2, H).

cover_exceptions([], _, _, _, H, H).
cover_exceptions([Dif|Difs], Given, Own, Goal, H0, H) :-
    Dif = dif(_, Left, Right),
    maplist(arg(1), [Dif|Given], Inner),
    cover(Own-Inner, Left, Right-Given, Goal, H0, H1),
    cover_exceptions(Difs, [Dif|Given], Own, Goal, H1, H).

generalise(Own, Difs, hypothesis(Truth, Atom, Bound0, Difs0), H0, H) :-
    free_variables(Atom-Difs0, Own, Absent),
    exclude(mentions_any(Absent), Difs, Kept),
    append(Difs0, Kept, Difs1),
    maplist(arg(1), Kept, Inner),
    free_variables(Absent, Bound0-Own-Inner, Bound),
    Hypothesis = hypothesis(Truth, Atom, Bound, Difs1),
    free_variables(Bound, Hypothesis, Free),
    renamed(Free, Hypothesis, General),
    add(General, H0, H).

mentions_any(Vars, Term) :- free_variables(Term, Vars, Absent), Absent \== Vars.

written(hypothesis(Truth, Atom, Bound, Difs), Written) :-
    ( Truth == true -> Literal = Atom ; Literal = (not Atom) ),
    maplist(arg(1), Difs, Inner),
    free_variables(Inner, Bound, Universal),
    (   Universal == []
    ->  Written = Literal
    ;   Difs == []
    ->  Written = forall(Universal, Literal)
    ;   maplist(condition, Difs, All),
        list_to_set(All, Distinct),
        conjunction(Distinct, Conditions),
        Written = forall(Universal, Conditions, Literal)
    ).

condition(dif(_, Vars, Terms), Condition) :-
    sides(Vars, Terms, Left, Right),
    ( nonvar(Left), var(Right) -> Condition = (Right \= Left) ; Condition = (Left \= Right) ).

conjunction([Goal], Goal) :- !.
conjunction([Goal|Goals], (Goal, Rest)) :- conjunction(Goals, Rest).


                /* Queries */

% predicate(?Atom, ?NegativeAtom, -ProvesIt, -RefutesIt) lists the program's
% predicates. A goal that takes hypotheses is marked assuming(Goal).
:- multifile predicate/4.

%!  intneg(+Goal) is nondet.
%   Goal is true in the well-founded model, with nothing assumed.
intneg(Goal) :- distinct(Goal, (solve(Goal, true, none, none), integrity(Goal, []))).

%!  intneg(+Goal, -Hypotheses) is nondet.
%   Goal is true given Hypotheses, which can be extended to meet the integrity rules.
intneg(Goal, Hypotheses) :- distinct(Goal-Found, explain(Goal, Found)), Hypotheses = Found.

explain(Goal, Hypotheses) :-
    solve(Goal, true, [], H),
    integrity(Goal, H),
    maplist(written, H, Written),
    sort(Written, Hypotheses).

% Once a proof leaves the answer as it was, no other can add to it.
integrity(Goal, H) :-
    predicate(false, _, Violation, Refutation),
    !,
    region(Goal-H, Before),
    prove(Refutation, H, Extended),
    \+ is_contradicted(Violation, Extended),
    region(Goal-H, After),
    ( After =@= Before -> ! ; true ).
integrity(_, _).

% With explicit negation, a body that is false may be true as well.
is_contradicted(Violation, H) :-
    once(predicate(-_, _, _, _)),
    prove(Violation, H, Needed),
    forall(member(hypothesis(Truth, Atom, _, _), Needed), memberchk(hypothesis(Truth, Atom, _, _), H)).

% Skips repeated answers, and stops at one that leaves no instance out.
distinct(Answer, Goal) :-
    term_variables(Answer, Vars),
    empty_nb_set(Seen),
    call(Goal),
    region(Vars, Region),
    variant_sha1(Region, Hash),
    add_nb_set(Hash, Seen, true),
    ( is_everything(Region) -> ! ; true ).

prove(assuming(Goal), H0, H) :- !, call(user:Goal, H0, H).
prove(plain(Goal), H, H) :- user:Goal.

% solve(+Goal, +Truth, +H0, -H): Goal is true, or is false.
solve(Goal, _, _, _) :- \+ callable(Goal), !, must_be(callable, Goal).
solve(Goal, Truth, H0, H) :- short_for(Goal, Long), !, solve(Long, Truth, H0, H).
solve(not Goal, Truth, H0, H) :- !, opposite(Truth, Other), solve(Goal, Other, H0, H).
solve(true, Truth, H, H1) :- !, Truth == true, H1 = H.
solve(undefined, _, _, _) :- !, fail.
solve((Test, Goal), true, H0, H) :-
    ( nonvar(Test), Test = (not Plain) -> true ; Plain = Test ),
    nonvar(Plain), is_test(Plain),
    !,
    try(Test, Later), solve(Goal, true, H0, H), tests([Later]).
solve(Goal, Truth, H0, H) :-
    junction(Goal, Needs, A, B),
    !,
    (   Truth == Needs
    ->  solve(A, Truth, H0, H1), solve(B, Truth, H1, H)
    ;   ( solve(A, Truth, H0, H) ; solve(B, Truth, H0, H) )
    ).
solve(forall(Vars, Goal), Truth, H0, H) :-
    !,
    free_variables(Vars, Goal, Free),
    renamed(Free, Vars-Goal, Own-Instance),
    (   Truth == true
    ->  for_all(Own, intneg:solve(Instance, true), H0, H)
    ;   solve(Instance, false, H0, H)
    ).
solve(Left = Right, Truth, H, H1) :-
    !,
    H1 = H,
    ( Truth == true -> unify_with_occurs_check(Left, Right) ; dif(Left, Right) ).
solve(Goal, Truth, H0, H) :-
    predicate(Goal, _, Proof, Refutation),
    !,
    ( Truth == true -> prove(Proof, H0, H) ; prove(Refutation, H0, H) ).
solve(Goal, Truth, H0, H) :- predicate(Atom, Goal, _, _), !, solve(not Atom, Truth, H0, H).
solve(Test, Truth, H, H) :- is_test(Test), !, ( Truth == true -> test(Test) ; test(not Test) ).
solve(Goal, Truth, H, H) :- prolog_goal(Goal, Truth).

is_own(Goal) :- predicate(Goal, _, _, _).
is_own(Goal) :- predicate_property(user:Goal, implementation_module(user)).

opposite(true, false).
opposite(false, true).

% junction(+Goal, -Truth, -A, -B): Goal has Truth when both A and B have it.
junction((A, B), true, A, B).
junction((A ; B), false, A, B).

short_for(fail, not true).
short_for(false, not true).
short_for(\+ Goal, not Goal).
short_for(tnot(Goal), not Goal).
short_for(not_exists(Goal), not Goal).
short_for(Left \= Right, not Left = Right).
short_for(dif(Left, Right), not Left = Right).
short_for(Left == Right, Left = Right).
short_for(Left \== Right, not Left = Right).
short_for(dist(Left, Right), '≠'(Left, Right)) :- \+ predicate(dist(_, _), _, _, _).
short_for('≠'(Left0, Right0), forall(Vars, not Left = Right)) :-
    mapsubterms(universal(Vars), Left0-Right0, Left-Right),
    once(length(Vars, _)).
short_for(forall(Condition, Action), (not Condition ; Action)) :-
    nonvar(Condition), \+ is_list(Condition).
short_for((If ; Else), (Condition, Then ; not Condition, Else)) :-
    nonvar(If), conditional(If, Condition, Then).
short_for(If, (Condition, Then)) :- conditional(If, Condition, Then).
short_for(Call, Goal) :- Call =.. [call, Closure|Args], extended(Closure, Args, Goal).
short_for(phrase(Rule, List), phrase(Rule, List, [])).
short_for(phrase(Rule, List, Rest), Goal) :-
    extended(Rule, [List, Rest], Goal), predicate(Goal, _, _, _).

extended(Closure, Args, Goal) :-
    callable(Closure), Closure \= _:_,
    Closure =.. Start, append(Start, Args, All), Goal =.. All.

conditional((Condition -> Then), Condition, Then).
conditional((Condition *-> Then), Condition, Then).

universal(Vars, Marked, Var) :-
    nonvar(Marked), Marked = fA(Var), var(Var),
    last_open(Vars, [Var|_]).

last_open(List, Tail) :- ( var(List) -> List = Tail ; List = [_|Rest], last_open(Rest, Tail) ).

% A goal outside the dual. A predicate that nothing defines is false.
prolog_goal(Goal, Truth) :-
    ( Goal = -(_) ; \+ predicate_property(user:Goal, defined) ),
    !,
    Truth == false.
prolog_goal(Goal, true) :- user:Goal, acyclic_term(Goal).
prolog_goal(Goal, false) :-
    (   is_false_on_failure(Goal)
    ->  none((Goal, acyclic_term(Goal)))
    ;   domain_error(negatable_goal, Goal)
    ).

% Prolog code may fail because what it calls is undefined, or because an argument
% is unbound. Facts and the relations below do neither.
is_false_on_failure(Goal) :-
    predicate_property(user:Goal, implementation_module(Module)),
    (   module_property(Module, class(user))
    ->  predicate_property(user:Goal, number_of_rules(0))
    ;   \+ predicate_property(user:Goal, meta_predicate(_)),
        ( ground(Goal) ; is_relation(Goal) )
    ).

is_relation(Goal) :-
    functor(Goal, Name, Arity),
    memberchk(Name/Arity, [ member/2, append/3, select/3, nextto/3, last/2, length/2,
                            nth0/3, nth1/3, between/3, succ/2 ]).

% A goal of an impure clause in this file that only intneg can run.
needs_intneg(Goal) :-
    prolog_load_context(source, File),
    module_property(intneg, file(File)),
    (   Goal = '≠'(_, _)
    ;   Goal = forall(Vars, _), is_list(Vars)
    ;   Goal = tnot(Atom), nonvar(Atom), \+ \+ predicate(Atom, _, _, _)
    ).
