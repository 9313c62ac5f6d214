can_read(User, Document) :- in_team(User, Team), shared(Document, Team).

shared(budget, finance).
shared(leads, sales).
