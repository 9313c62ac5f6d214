% A monthly housing allowance, with a taper, a savings test and exceptions. The scheme is made up.
%
% A claim is claim(Household, Age, Rent, Earnings, Savings). Any part of it may be left open.

% household(Name, Adults, Children)
household(single, 1, 0).
household(couple, 2, 0).
household(lone_parent, 1, 1).
household(family, 2, 2).

pensioner(Age) :- Age >= 67.

% Young people who live alone are expected to share a flat.
shares(single, Age) :- Age < 25.

rent_cap(Household, Age, 400) :- shares(Household, Age).
rent_cap(Household, Age, Cap) :-
    household(Household, Adults, Children),
    \+ shares(Household, Age),
    Cap is 500 + 100 * Adults + 150 * Children.

eligible_rent(Household, Age, Rent, Eligible) :-
    rent_cap(Household, Age, Cap),
    ( Rent =< Cap -> Eligible is Rent ; Eligible is Cap ).

% Each 250 of savings above 6000 counts as 1 of income. Pensioners may keep 10000.
free_savings(Age, 10000) :- pensioner(Age).
free_savings(Age, 6000) :- \+ pensioner(Age).

income(Age, Earnings, Savings, Income) :-
    free_savings(Age, Free),
    ( Savings =< Free -> Income is Earnings ; Income is Earnings + (Savings - Free) / 250 ).

% Income up to the needs of the household is ignored. Of the rest, 55% is taken off.
needs(Household, Needs) :-
    household(Household, Adults, Children),
    Needs is 300 + 350 * Adults + 250 * Children.

taper(Household, Income, Reduction) :-
    needs(Household, Needs),
    ( Income =< Needs -> Reduction = 0 ; Reduction is (Income - Needs) * 0.55 ).

barred(Household, Age, _) :- Age < 18, \+ household(Household, _, 1).
barred(_, Age, Savings) :- Savings > 16000, \+ pensioner(Age).

% Less than 10 a month is not paid.
award(claim(Household, Age, Rent, Earnings, Savings), Amount) :-
    \+ barred(Household, Age, Savings),
    eligible_rent(Household, Age, Rent, Eligible),
    income(Age, Earnings, Savings, Income),
    taper(Household, Income, Reduction),
    Amount is Eligible - Reduction,
    Amount >= 10.

paid(Claim) :- award(Claim, _).

% The scheme should never pay more than the rent.
false :- award(claim(_, _, Rent, _, _), Amount), Amount > Rent.
