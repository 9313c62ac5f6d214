% An ordinary Prolog application that calls the dual of rules.pl.

main :-
    maplist(assertz, [badge(ann, lobby), badge(bob, lab), door(lobby, office)]),
    report(office),
    assertz(door(lab, lobby)),
    report(office).

report(Room) :-
    neg_reaches(Person, Room),
    copy_term(Person, 'Person', Conditions),
    format("Kept out of the ~w: ~w~n", [Room, Conditions]).
