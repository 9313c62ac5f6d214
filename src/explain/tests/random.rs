//! Seeded random programs, with variables, compound negation and every kind of loop.

use fastrand::Rng;

const PREDICATES: [(&str, usize); 6] = [("a", 0), ("b", 0), ("p", 1), ("q", 1), ("r", 2), ("e", 2)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Ground,
    Datalog,
    Functions,
    ExplicitNegation,
    Arithmetic,
}

pub struct Generator {
    pub rng: Rng,
    pub flavour: Flavour,
}

impl Generator {
    pub fn program(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.usize(2..7) {
            text += &format!("{}.\n", self.atom(10));
        }
        for _ in 0..self.rng.usize(2..8) {
            let body: Vec<String> = (0..self.rng.usize(1..4)).map(|_| self.goal(2)).collect();
            text += &format!("{} :- {}.\n", self.atom(80), body.join(", "));
        }
        text
    }

    pub fn query(&mut self) -> String {
        let sign = if self.rng.bool() { "not " } else { "" };
        format!("{sign}{}", self.atom(70))
    }

    /// `open` is the chance of a variable, in per cent.
    fn atom(&mut self, open: u32) -> String {
        let (name, arity) = PREDICATES[self.rng.usize(..PREDICATES.len())];
        let is_explicit = self.flavour == Flavour::ExplicitNegation && self.rng.u32(..4) == 0;
        let sign = if is_explicit { "-" } else { "" };
        let args: Vec<String> = (0..arity).map(|_| self.term(open)).collect();
        match arity {
            0 => format!("{sign}{name}"),
            _ => format!("{sign}{name}({})", args.join(", ")),
        }
    }

    fn term(&mut self, open: u32) -> String {
        if self.flavour == Flavour::Functions && self.rng.u32(..4) == 0 {
            return format!("s({})", self.term(open));
        }
        let is_open = self.flavour != Flavour::Ground && self.rng.u32(..100) < open;
        let choices = match is_open {
            true => &["X", "X", "X", "Y", "Y", "Z", "_"][..],
            false if self.flavour == Flavour::Ground => &["0", "1"],
            false => &["0", "1", "2"],
        };
        choices[self.rng.usize(..choices.len())].to_owned()
    }

    fn goal(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 34 } else { 42 }) {
            0..4 if self.flavour == Flavour::Arithmetic => {
                let tests = [
                    "X < 2",
                    "Y is (X + 1) mod 3",
                    "not Y is X * X",
                    "succ(X, Y)",
                ];
                format!("between(0, 2, X), {}", tests[self.rng.usize(..tests.len())])
            }
            0..18 => self.atom(80),
            18..29 => format!("not {}", self.atom(80)),
            29..31 => format!("{} = {}", self.term(90), self.term(50)),
            31..33 => format!("dif({}, {})", self.term(90), self.term(50)),
            33 => "undefined".to_owned(),
            34..37 => format!("({} ; {})", self.goal(depth - 1), self.goal(depth - 1)),
            37..40 => format!("\\+ ({}, {})", self.goal(depth - 1), self.goal(depth - 1)),
            40 => format!("forall([X], ({}))", self.goal(depth - 1)),
            _ => format!("forall({}, ({}))", self.atom(80), self.goal(depth - 1)),
        }
    }
}
