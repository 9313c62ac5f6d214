% Least travel times, on a network with cycles.
:- table minutes(_, _, min).
minutes(From, To, M) :- leg(From, To, M).
minutes(From, To, M) :- minutes(From, Via, M1), leg(Via, To, M2), M is M1 + M2.

leg(port, mill, 12). leg(mill, port, 12). leg(mill, fort, 7). leg(port, fort, 25). leg(fort, mill, 9).
