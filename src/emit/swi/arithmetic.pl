

                /* The values of expressions */

% SWI-Prolog's own is/2 departs from `intneg run` at powers, infinities and large
% integers, and its functions vary with its version. So it gets only the single
% operations on which the two agree.

value(Number, Value) :- number(Number), !, Value = Number.
value(Var, _) :- var(Var), !, instantiation_error(Var).
value(A + B, Value) :- !, value(A, X), value(B, Y), integer_or_real(X + Y, X, Y, Value).
value(A - B, Value) :- !, value(A, X), value(B, Y), integer_or_real(X - Y, X, Y, Value).
value(A * B, Value) :- !, value(A, X), value(B, Y), integer_or_real(X * Y, X, Y, Value).
value(A // B, Value) :- !, value(A, X), value(B, Y), integer_or_other(X // Y, X, Y, Value).
value(A mod B, Value) :- !, value(A, X), value(B, Y), integer_or_other(X mod Y, X, Y, Value).
value(A rem B, Value) :- !, value(A, X), value(B, Y), integer_or_other(X rem Y, X, Y, Value).
value(A div B, Value) :- !, value(A, X), value(B, Y), integer_or_other(X div Y, X, Y, Value).
value(min(A, B), Value) :- !, value(A, X), value(B, Y), integer_or_other(min(X, Y), X, Y, Value).
value(max(A, B), Value) :- !, value(A, X), value(B, Y), integer_or_other(max(X, Y), X, Y, Value).
value(abs(A), Value) :- !, value(A, X), integer_or_other(abs(X), X, X, Value).
value(-A, Value) :- !, value(A, X), integer_or_other(-X, X, X, Value).
value([Item], Value) :- !, value(Item, Value).
value(Text, Value) :- string(Text), string_codes(Text, [Code]), !, Value = Code.
value(Expression, Value) :-
    Expression =.. [Name|Args],
    maplist(value, Args, Operands),
    Call =.. [Name|Operands],
    applied(Call, Value).

applied(Call, Value) :-
    (   function(Call, Method)
    ->  Call =.. [_|Operands], compute(Method, Operands, Value)
    ;   functor(Call, Name, Arity), type_error(evaluable, Name/Arity)
    ).

% The commonest functions skip the search for a method when they have integers.
integer_or_other(Call, X, Y, Value) :-
    ( integer(X), integer(Y) -> Value is Call ; applied(Call, Value) ).

integer_or_real(Call, X, Y, Value) :-
    ( integer(X), integer(Y) -> Value is Call ; compute(real(Call), [X, Y], Value) ).

% function(+Call, -Method): the first clause that applies says how to compute Call.
function(max_integer, exact((1 << 63) - 1)).
function(min_integer, exact(-(1 << 63))).
function(max_tagged_integer, exact((1 << 60) - 1)).
function(min_tagged_integer, exact(-(1 << 60))).
function(infinite, exact(inf)).
function(+X, known(X)).
function(eval(X), known(X)).
function(succ(X), whole(X + 1)).
function(numerator(X), whole(X)).
function(denominator(_), whole(1)).
function(integer(X), rounded(round(X))).
function(trunc(X), rounded(truncate(X))).
function(ceil(X), rounded(ceiling(X))).
function(rational(X), Method) :- only_whole(X, Method).
function(rationalize(X), Method) :- only_whole(X, Method).
function(float_integer_part(X), known(X)) :- integer(X).
function(float_fractional_part(X), known(0)) :- integer(X).
function(float_fractional_part(X), real(X - float_integer_part(X))).
function(sign(X), known(X)) :- X =:= 0.
function(lgamma(X), Method) :-
    is_finite(X), X < 0,
    (   X =:= truncate(X)
    ->  Method = error(float_overflow)
    ;   Method = real(log(pi / abs(sin(pi * X))) - lgamma(1.0 - X))
    ).
function(log(X), Method) :- unless_zero(X, real(log(X)), Method).
function(log2(X), Method) :- unless_zero(X, log2(X), Method).
function(log10(X), Method) :- unless_zero(X, real(log10(X)), Method).
function(cot(X), Method) :- unless_zero(X, real(1.0 / tan(X)), Method).
function(acot(X), Method) :- unless_zero(X, real(atan(1.0 / X)), Method).
function(acoth(X), Method) :- unless_zero(X, real(atanh(1.0 / X)), Method).
function(log(Base, X), real(log(X) / log(Base))).
function(_ / Y, error(zero_divisor)) :- Y =:= 0.
function(X / Y, Method) :- integer(X), integer(Y), quotient(X, Y, Method).
function(X / Y, real(X * copysign(0.0, Y))) :- float(Y), float_class(Y, infinite).
function(X rdiv Y, Method) :- ( X mod Y =:= 0 -> Method = whole(X // Y) ; Method = error(undefined) ).
function(X ** Y, Method) :- power(X, Y, real(X ** Y), Method).
function(X ^ Y, Method) :- power(X, Y, error(undefined), Method).
function(X << Y, whole(Shift)) :- shifted(X, Y, Shift).
function(X >> Y, whole(Shift)) :- Left is -Y, shifted(X, Left, Shift).
function(getbit(X, Y), error(undefined)) :- ( X < 0 ; Y < 0 ).
function(getbit(X, Y), whole(0)) :- Y > msb(X \/ 1).
function(min(X, Y), known(Value)) :- extreme(X, Y, >, Value).
function(max(X, Y), known(Value)) :- extreme(X, Y, <, Value).
function(cmpr(X, Y), Method) :-
    order(X, Y, Order),
    memberchk(Order-Method, [(<)-known(-1), (=)-known(0), (>)-known(1), none-error(undefined)]).
function(powm(_, _, 0), error(zero_divisor)).
function(Call, Method) :-
    functor(Call, Name, Arity),
    native(Kind, Functions),
    memberchk(Name/Arity, Functions),
    Method =.. [Kind, Call].

native(whole, [ (//)/2, (mod)/2, (rem)/2, (div)/2, gcd/2, lcm/2, (/\)/2, (\/)/2, (xor)/2, (\)/1,
                msb/1, lsb/1, popcount/1, getbit/2, powm/3 ]).
native(exact, [(-)/1, abs/1, sign/1, pi/0, e/0, inf/0, nan/0, epsilon/0]).
native(rounded, [round/1, truncate/1, floor/1, ceiling/1]).
native(real, [ (/)/2, float/1, float_integer_part/1, sqrt/1, exp/1, sin/1, cos/1, tan/1, asin/1,
               acos/1, atan/1, atan/2, atan2/2, sinh/1, cosh/1, tanh/1, asinh/1, acosh/1, atanh/1,
               erf/1, erfc/1, lgamma/1, copysign/2, nexttoward/2 ]).

% compute(+Method, +Operands, -Value)
compute(known(Value), _, Value).
compute(error(Kind), _, _) :- throw(error(evaluation_error(Kind), _)).
compute(exact(Expression), _, Value) :- with_infinities(Value is Expression).
compute(whole(Expression), Operands, Value) :-
    maplist(must_be(integer), Operands), Value is Expression.
compute(rounded(Expression), [X], Value) :-
    ( is_finite(X) -> Value is Expression ; compute(error(undefined), _, _) ).
compute(real(Expression), Operands, Value) :-
    mapsubterms(as_float, Expression, Real),
    with_infinities(Value is float(Real)),
    (   is_finite(Value)
    ->  true
    ;   float_class(Value, Class),
        \+ ( member(X, Operands), float(X), float_class(X, Class) )
    ->  ( Class == nan -> compute(error(undefined), _, _) ; compute(error(float_overflow), _, _) )
    ;   true
    ).
% The whole part is split off, so that a power of two has an exact logarithm.
compute(log2(X), Operands, Value) :-
    (   is_finite(X), X > 0
    ->  Whole is round(log(X) / log(2)),
        Half is Whole // 2,
        Value is Whole + log(X / 2.0 ** Half / 2.0 ** (Whole - Half)) / log(2)
    ;   compute(real(log(X)), Operands, Value)
    ).

as_float(Integer, Float) :- integer(Integer), Float is float(Integer).

is_finite(X) :- ( float(X) -> float_class(X, Class), Class \== nan, Class \== infinite ; true ).

is_nan(X) :- float(X), float_class(X, nan).

% Runs Goal so that an infinity or NaN is a result, and no error.
with_infinities(Goal) :- catch(Goal, error(evaluation_error(_), _), fail), !.
with_infinities(Goal) :-
    Flags = [float_overflow, float_zero_div, float_undefined],
    maplist(current_prolog_flag, Flags, Before),
    setup_call_cleanup(
        maplist(set_prolog_flag, Flags, [infinity, infinity, nan]),
        once(Goal),
        maplist(set_prolog_flag, Flags, Before)).

unless_zero(X, Otherwise, Method) :- ( X =:= 0 -> Method = error(undefined) ; Method = Otherwise ).

only_whole(X, Method) :-
    ( is_finite(X), X =:= truncate(X) -> Method = exact(truncate(X)) ; Method = error(undefined) ).

quotient(X, Y, exact(X // Y)) :- X mod Y =:= 0.
quotient(X, Y, known(Value)) :- msb(abs(X) \/ abs(Y)) >= 1023, Value is float(X rdiv Y).

% power(+X, +Y, +Inverse, -Method): Inverse is the method for a negative power of an integer.
power(X, Y, _, error(zero_divisor)) :- X =:= 0, Y < 0.
power(X, Y, Inverse, Method) :-
    integer(X), integer(Y),
    ( ( Y >= 0 ; abs(X) =:= 1 ) -> Method = whole(X ^ Y) ; Method = Inverse ).
power(X, Y, _, real(copysign(0.0, X))) :-
    X =:= 0, is_finite(Y), Y =:= truncate(Y), truncate(float(Y)) mod 2 =:= 1.
power(X, Y, _, real(X ** Y)).

shifted(X, Left, Shift) :-
    (   Left >= 0, X =\= 0
    ->  Shift = X * 2 ^ Left
    ;   Shift = X div 2 ^ min(abs(Left), msb(abs(X) \/ 1) + 1)
    ).

% extreme(+X, +Y, +Worse, -Value): a float wins a tie, and NaN wins always.
extreme(X, Y, Worse, Value) :-
    order(X, Y, Order),
    ( ( Order == Worse ; Order == (=), float(Y) ; is_nan(Y) ) -> Value = Y ; Value = X ).

compared(Left, Right, Order) :- value(Left, X), value(Right, Y), order(X, Y, Order).

% order(+X, +Y, -Order): exact, also between an integer and a float. NaN has `none`.
order(X, Y, Order) :- integer(X), integer(Y), !, compare(Order, X, Y).
order(X, Y, Order) :- ( is_nan(X) ; is_nan(Y) ), !, Order = none.
order(X, Y, Order) :- magnitude(X, Left), magnitude(Y, Right), compare(Order, Left, Right).

magnitude(X, Key) :-
    (   is_finite(X)
    ->  Exact is rational(X), Key = 0-Exact
    ;   Side is truncate(sign(X)), Key = Side-0
    ).
