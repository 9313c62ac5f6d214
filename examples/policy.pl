% Who may read which document.
can_read(User, Doc) :- owner(Doc, User).
can_read(User, Doc) :- shared(Doc, Team), in_team(User, Team), not suspended(User).

owner(budget, ann).
shared(budget, finance).
in_team(bob, finance).
in_team(carol, finance).
in_team(dave, sales).
suspended(carol).
