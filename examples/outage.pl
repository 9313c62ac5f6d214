% Why is a service down? It is if its host has crashed, or if something that it needs is down.
:- abducible crashed/1, expired/1, alarm/1.

needs(shop, payments).
needs(shop, catalogue).
needs(payments, database).
needs(catalogue, database).

runs_on(shop, web).
runs_on(payments, app).
runs_on(catalogue, app).
runs_on(database, store).

certificate(payments, bank_key).

down(Service) :- runs_on(Service, Host), crashed(Host).
down(Service) :- certificate(Service, Key), expired(Key).
down(Service) :- needs(Service, Other), down(Other).

% A crash always sets off the host's alarm.
false :- crashed(Host), not alarm(Host).
