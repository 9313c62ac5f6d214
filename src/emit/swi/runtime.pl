:- module(intneg, [intneg/1, intneg/2, op(900, fy, not)]).

/** <module> What a dual program needs to run in SWI-Prolog

The program itself follows this module, and lives in `user`. Section numbers
are those of Pablos Ceruelo's thesis.

A *region* is a set of ground instances, written Pattern-Disequalities. It has
no attributed variables, so it can be collected, tabled and compared.
*/

:- set_module(base(system)).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(nb_set)).
:- use_module(library(pairs)).
:- use_module(library(terms), [mapsubterms/3]).

% free_variables(+Bound, +Term, -Free): the variables of Term that Bound lacks.
free_variables(Bound, Term, Free) :-
    term_variables(Bound, Known),
    term_variables(Known-Term, All),
    append(Known, Free, All).

% renamed(+Kept, +Term, -Copy): a copy that shares only the variables in Kept.
renamed(Kept, Term, Copy) :- copy_term_nat(Kept-Term, Kept0-Copy), Kept0 = Kept.

among(Terms, Term) :- member(Other, Terms), Other == Term, !.

% Settings follow the derivation, and are undone on backtracking.
setting(Key, Value) :- ( nb_current(Key, Now) -> Value = Now ; Value = [] ).

with(Key, Value, Goal) :-
    setting(Key, Outer), b_setval(Key, Value), call(Goal), b_setval(Key, Outer).

% Runs Goal with no loop test and no depth bound left over from its caller.
afresh(Goal) :- with(intneg_path, [], with(intneg_fuel, [], Goal)).


                /* Disequalities (section 4.4) */

dif(Left, Right) :- dif([], Left, Right).

% dif(+Universal, ?Left, ?Right): they differ for all values of Universal.
% What is stored is their unifier, without the bindings of universal variables.
dif(_, Left, Right) :- ?=(Left, Right), !, Left \== Right.
dif(Universal, Left, Right) :-
    free_variables(Universal, Left-Right, Free),
    copy_term_nat(Free-Left-Right, Values-Left0-Right0),
    (   unify_with_occurs_check(Left0, Right0)
    ->  unifier(Free, Values, Vars, Terms),
        Vars \== [],
        term_variables(Vars-Terms, All),
        partition(attvar, All, Watched, Own),
        maplist(watch(constraint(_Retired, dif(Own, Vars, Terms))), Watched)
    ;   true
    ).

% The attribute tells a free variable from the copies, which have none.
unifier([], [], [], []).
unifier([Var|Free], [Value|Values], Vars, Terms) :-
    ( get_attr(Var, intneg, _) -> true ; attach(Var) ),
    (   var(Value), \+ attvar(Value)
    ->  Value = Var, Vars = Vars1, Terms = Terms1
    ;   Vars = [Var|Vars1], Terms = [Value|Terms1]
    ),
    unifier(Free, Values, Vars1, Terms1).

attach(Var) :-
    put_attr(Var, intneg, []),
    (   setting(intneg_table, attached(Vars))
    ->  b_setval(intneg_table, attached([Var|Vars]))
    ;   true
    ).

watch(Constraint, Var) :-
    get_attr(Var, intneg, Constraints),
    put_attr(Var, intneg, [Constraint|Constraints]).

attr_unify_hook(Constraints, _) :- maplist(recheck, Constraints).

recheck(constraint(Retired, Dif)) :-
    ( var(Retired) -> Retired = true, call(Dif) ; true ).

% live(+Vars, -Constraints): those in force on any of Vars, each once.
live(Vars, Constraints) :- foldl(live_on, Vars, [], All), sort(All, Constraints).

live_on(Var, Known, All) :-
    ( get_attr(Var, intneg, Own) -> true ; Own = [] ),
    exclude(retired, Own, Live),
    append(Live, Known, All).

retired(constraint(Retired, _)) :- nonvar(Retired).

% The disequalities on Vars that mention only Visible variables. The others
% hold for some value of their hidden variables, since the universe is open.
disequalities(Vars, Visible, Difs) :-
    live(Vars, Constraints),
    maplist(arg(2), Constraints, All),
    include(within(Visible), All, Difs).

within(Visible, dif(Own, Vars, Terms)) :- free_variables(Visible-Own, Vars-Terms, []).

% The top level shows each disequality once, as a goal that states it again.
attribute_goals(Var) -->
    { disequalities_led_by(Var, Difs), maplist(residual, Difs, Goals) },
    Goals.

disequalities_led_by(Var, Difs) :-
    live([Var], Constraints),
    maplist(arg(2), Constraints, All),
    include(led_by(Var), All, Led),
    map_list_to_pairs(anonymous, Led, Keyed),
    sort(1, @<, Keyed, Distinct),
    pairs_values(Distinct, Difs).

led_by(Var, dif(_, [First|_], _)) :- First == Var.

anonymous(Dif, Key) :-
    Dif = dif(Own, _, _),
    free_variables(Own, Dif, Free),
    renamed(Free, Dif, Key),
    arg(1, Key, Copies),
    numbervars(Copies, 0, _, [functor_name('$intneg')]).

residual(dif(Own, Vars, Terms), Goal) :-
    sides(Vars, Terms, Left, Right),
    (   Own == []
    ->  Goal = dif(Left, Right)
    ;   Goal = intneg(forall(Own, dif(Left, Right)))
    ).

sides([Left], [Right], Left, Right) :- !.
sides(Left, Right, Left, Right).


                /* Regions, and forall by covering (section 4.5) */

% region(+Term, -Region): what Term stands for now. Equal disequalities come in
% the same order, so that a table recognises an answer that it already has.
region(Term, Region) :- ground(Term), !, Region = Term-[].
region(Term, Pattern-Sorted) :-
    term_variables(Term, Vars),
    disequalities(Vars, Vars, Difs),
    copy_term_nat(Term-Difs, Pattern-Copies),
    map_list_to_pairs(numbered(Pattern), Copies, Keyed),
    sort(1, @<, Keyed, Distinct),
    pairs_values(Distinct, Sorted).

numbered(Pattern, Dif, Key) :-
    copy_term(Pattern-Dif, Copy-Key),
    numbervars(Copy-Key, 0, _, [functor_name('$intneg')]).

inside(Term, Pattern-Difs) :- unify_with_occurs_check(Term, Pattern), maplist(call, Difs).

% outside(?Term, +Region): Term misses the pattern, or breaks a disequality.
outside(Term, Pattern-Difs) :-
    term_variables(Pattern, Vars),
    (   Difs == []
    ->  dif(Vars, Term, Pattern)
    ;   dif(Vars, Term, Pattern)
    ;   unify_with_occurs_check(Term, Pattern),
        break_one(Difs, Vars)
    ).

% The cases are kept apart, except from single points: there may be thousands
% of those, and each would wake the disequalities of all before it.
break_one([dif(_, Left, Right)|_], _) :- unify_with_occurs_check(Left, Right).
break_one([dif(Own, Left, Right), Next|Difs], Vars) :-
    ( ground(Right), same_length(Left, Vars) -> true ; dif(Own, Left, Right) ),
    break_one([Next|Difs], Vars).

% none(:Goal): the instances of Goal that none of its answers covers.
none(Goal) :- term_variables(Goal, Vars), afresh(none(Vars, Goal)).

none([], Goal) :- !, \+ user:Goal.
none(Vars, Goal) :-
    findall(Region, answer_region(Vars, Goal, Region), Regions),
    maplist(outside(Vars), Regions).

answer_region(Vars, Goal, Region) :-
    b_setval(intneg_table, []),
    user:Goal,
    region(Vars, Region),
    ( is_everything(Region) -> ! ; true ).

is_everything(Pattern-[]) :- term_variables(Pattern, Vars), Vars == Pattern.

% for_all(+Universal, :Goal): the values of Goal's other variables for which its
% proofs leave no gap. Whole tuples are covered, never one variable at a time.
% Named forall/2, a call would be rewritten once library(apply_macros) is loaded.
for_all(Universal, Goal) :-
    term_variables(Goal, Vars),
    free_variables(Universal, Goal, Free),
    none(Free, intneg:gap(Vars, Goal)).

% gap(?Vars, :Goal): narrows Vars to a region in which Goal has no proof.
gap(Vars, Goal) :-
    (   findall(Region, first_proof(Vars, Goal, Region), [Covered])
    ->  outside(Vars, Covered),
        gap(Vars, Goal)
    ;   true
    ).

first_proof(Vars, Goal, Region) :- with(intneg_fuel, [], user:Goal), !, region(Vars, Region).


                /* Loop tests (section 4.3) */

% guarded(+Sign, :Goal, ?Measure): a call that repeats an ancestor fails, unless
% the whole loop is negative. Only an identical ancestor counts: a variant may
% stand for other instances. Recursion shrinks Measure or leaves it alone, so
% the ancestors with another Measure need not be kept.
guarded(Sign, Goal, Measure) :- test_loop(Sign, Goal, Measure, expand(Goal), true).

guarded(Sign, Goal, Measure, H0, H) :-
    test_loop(Sign, Goal, Measure, expand(Goal, H0, H), H = H0).

% No proof of a ground goal says more than one that assumes nothing.
expand(Goal) :- ( ground(Goal) -> once(user:Goal) ; user:Goal ).

expand(Goal, H0, H) :- ground(Goal), !, call(user:Goal, H0, H), ( H == H0 -> ! ; true ).
expand(Goal, H0, H) :- call(user:Goal, H0, H).

test_loop(Sign, Goal, Measure, Expand, Succeed) :-
    ( setting(intneg_path, Last-Ancestors), Last == Measure -> true ; Ancestors = [] ),
    (   loop(Ancestors, Goal, Sign, Kind)
    ->  Kind == negative, call(Succeed)
    ;   with(intneg_path, Measure-[Sign-Goal|Ancestors], fairly(Measure, Expand))
    ).

loop([Sign-Ancestor|Ancestors], Goal, SoFar, Kind) :-
    ( Sign == negative -> Now = SoFar ; Now = positive ),
    ( Ancestor == Goal -> Kind = Now ; loop(Ancestors, Goal, Now, Kind) ).

% Recursion on an unbound argument builds terms without end. It runs by
% iterative deepening, so that one infinite branch does not starve the next.
fairly(Measure, Goal) :- nonvar(Measure), !, call(Goal).
fairly(_, Goal) :- setting(intneg_fuel, []), !, deepen(Goal, -1, 0).
fairly(_, Goal) :-
    b_getval(intneg_fuel, Fuel-RanOut),
    (   succ(Less, Fuel)
    ->  b_setval(intneg_fuel, Less-RanOut), call(Goal)
    ;   nb_setarg(1, RanOut, true), fail
    ).

deepen(Goal, Done, Fuel) :-
    RanOut = ran_out(_),
    (   b_setval(intneg_fuel, Fuel-RanOut),
        call(Goal),
        b_getval(intneg_fuel, Left-_),
        Fuel - Left > Done,
        b_setval(intneg_fuel, [])
    ;   RanOut == ran_out(true),
        More is Fuel + 1 + Fuel // 4,
        deepen(Goal, Fuel, More)
    ).


                /* Tables, for the recursion that loop tests do not stop */

:- table answer/3.
:- thread_local settled/2, proved/3, asked/2, pending/3.

answer(_Version, Call, Region) :-
    b_setval(intneg_table, attached([])),
    copy_term(Call, Goal),
    user:Goal,
    region(Goal, Region).

from_table(Version, Goal) :-
    copy_term_nat(Goal, Call),
    detach(Difs, Setting),
    afresh(answer(Version, Call, Region)),
    b_setval(intneg_table, Setting),
    inside(Goal, Region),
    maplist(call, Difs).

% A call inside a table may be suspended, and SWI-Prolog cannot store attributed
% variables. So the disequalities posted so far wait as plain terms.
detach(Difs, attached([])) :-
    setting(intneg_table, attached(Terms)),
    !,
    term_attvars(Terms, Vars),
    live(Vars, Constraints),
    maplist(arg(2), Constraints, Difs),
    maplist(del_attrs, Vars).
detach([], []).

% tabled(:Goal): the least fixpoint of a recursion without negation.
tabled(Goal) :- get_flag(intneg_changes, Changes), from_table(Changes, Goal).

% well_founded(:Goal): a recursion through negation, by the alternating fixpoint.
% A round finds what is possible given what has been proved, and what is proved
% given what is possible. The last round is the one that proves nothing new.
well_founded(Goal) :-
    call_key(Goal, Call, Key),
    (   settled(Key, Regions)
    ->  true
    ;   rounds(Call, Regions), assertz(settled(Key, Regions))
    ),
    member(Region, Regions),
    inside(Goal, Region).

call_key(Goal, Call, Key) :-
    copy_term_nat(Goal, Call),
    get_flag(intneg_changes, Changes),
    variant_sha1(Changes-Call, Key).

rounds(Call, Regions) :-
    flag(intneg_rounds, Number, Number + 1),
    Round = round(Number),
    answers(Round, Call, Found),
    prove_pending(Round, News),
    abolish_table_subgoals(answer(Round, _, _)),
    retractall(asked(_, Round)),
    ( News == true -> rounds(Call, Regions) ; Regions = Found ).

answers(Round, Call, Regions) :-
    findall(Region, (tabled(Call, Round), region(Call, Region)), Regions).

tabled(Goal, Round) :- from_table(Round, call(Goal, Round)).

% unproved(:Goal, +Round): the instances of Goal that are not yet known true.
unproved(Goal, Round) :-
    call_key(Goal, Call, Key),
    (   asked(Key, Round)
    ->  true
    ;   assertz(asked(Key, Round)), assertz(pending(Round, Key, Call))
    ),
    outside_proved(Key, Goal).

outside_proved(Key, Goal) :-
    findall(Region, proved(Key, _, Region), Regions),
    maplist(outside(Goal), Regions).

prove_pending(Round, News) :-
    (   retract(pending(Round, Key, Call))
    ->  answers(Round, Call, Regions),
        maplist(record_proof(Key, News), Regions),
        prove_pending(Round, News)
    ;   true
    ).

record_proof(Key, News, Region) :-
    variant_sha1(Region, Hash),
    (   \+ proved(Key, Hash, _),
        \+ \+ ( inside(Goal, Region), outside_proved(Key, Goal) )
    ->  assertz(proved(Key, Hash, Region)), News = true
    ;   true
    ).

% A change to a dynamic predicate puts every table out of date.
depend_on(Indicator) :- prolog_listen(user:Indicator, intneg:forget).

forget(_Action, _Context) :-
    flag(intneg_changes, Changes, Changes + 1),
    abolish_module_tables(intneg),
    retractall(settled(_, _)),
    retractall(proved(_, _, _)).


                /* Arithmetic */

% try(+Test, -Later): runs Test now, or leaves it for the end of its clause.
try(Test, Later) :-
    ( ready(Test) -> catch(test(Test), error(_, _), Later = Test) ; Later = Test ).

% tests(+Tests): runs what is left, each as soon as its operands are known.
tests(Items) :-
    exclude(var, Items, Tests),
    (   select(Test, Tests, Rest), ready(Test)
    ->  test(Test), tests(Rest)
    ;   maplist(test, Tests)
    ).

% equated(?A, ?B): they are equal as numbers. A variable alone gets the integer.
equated(A, B) :- var(A), !, value(B, Value), integer_of(Value, A).
equated(A, B) :- var(B), !, equated(B, A).
equated(A, B) :- compared(A, B, Order), Order == (=).

integer_of(Value, Integer) :-
    Whole is truncate(Value),
    ( Whole =:= Value -> Integer = Whole ; instantiation_error(Integer) ).

may_be_natural(N) :- ( var(N) -> true ; integer(N), N >= 0 ).


                /* Libraries for the impure predicates */

% The program's own definitions win, and another system's library is passed over.
import_library(Directive) :-
    arg(1, Directive, Library),
    (   exists_source(Library)
    ->  current_prolog_flag(warn_override_implicit_import, Warn),
        set_prolog_flag(warn_override_implicit_import, false),
        user:Directive,
        set_prolog_flag(warn_override_implicit_import, Warn)
    ;   true
    ).
