qualifies(Age, Income) :- Age >= 65, Income < 20000.
qualifies(Age, Income) :- Age >= 18, Age < 25, Income =< 8000.
