% Long service earns five more days of leave, and temporary staff get ten in all.
allowance(Who, 25) :- staff(Who, permanent, Years), Years < 10.
allowance(Who, 30) :- staff(Who, permanent, Years), Years >= 10.
allowance(Who, 10) :- staff(Who, temporary, _).

may_take(Who, Days) :- allowance(Who, Most), Days > 0, Days =< Most.
