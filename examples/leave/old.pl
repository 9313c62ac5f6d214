% Everyone on the staff may take 25 days of leave.
allowance(Who, 25) :- staff(Who, _, _).

may_take(Who, Days) :- allowance(Who, Most), Days > 0, Days =< Most.
