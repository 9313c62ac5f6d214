% A household benefit. It is paid where the income for each member is below 700.
size(H, N) :- aggregate_all(count, lives(_, H), N).
income(H, Sum) :- aggregate_all(sum(A), (lives(P, H), earns(P, _, A)), Sum).
earning(Limit, N) :- aggregate_all(count, (earns(_, _, A), A > Limit), N).

large(H) :- size(H, N), N >= 3.
paid(H) :- size(H, N), N > 0, income(H, Sum), Sum < 700 * N.

lives(ann, elm). lives(bob, elm). lives(cy, elm). lives(dee, oak). lives(eve, oak).
earns(ann, wages, 1200). earns(bob, wages, 450).
earns(dee, wages, 1300). earns(eve, pension, 600).
