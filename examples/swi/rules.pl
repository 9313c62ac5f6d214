% Who may enter which room. front_desk.pl supplies the badges and the doors.
:- dynamic badge/2, door/2.

reaches(Person, Room) :- badge(Person, Room).
reaches(Person, Room) :- reaches(Person, Before), door(Before, Room).
