//! A ripple-carry adder of five gates a bit, as facts that intneg and clingo both read.

use std::fmt::Write;

/// A faulty gate gives the opposite of what it should.
pub const BEHAVIOUR: &str = "\
high(W) :- input(W, 1).
high(G) :- should_be_high(G), not ab(G).
high(G) :- gate(G, _, _, _), not should_be_high(G), ab(G).
should_be_high(G) :- gate(G, and, A, B), high(A), high(B).
should_be_high(G) :- gate(G, or, A, _), high(A).
should_be_high(G) :- gate(G, or, _, B), high(B).
should_be_high(G) :- gate(G, xor, A, B), high(A), not high(B).
should_be_high(G) :- gate(G, xor, A, B), not high(A), high(B).
mismatch :- output(W, 1), not high(W).
mismatch :- output(W, 0), high(W).
";

/// An adder that has been given `a` and `b`, and shows their sum with some bits flipped.
pub struct Adder {
    pub bits: usize,
    pub a: u64,
    pub b: u64,
    /// The outputs that are wrong. The last carry is number `bits`.
    pub wrong: Vec<usize>,
}

impl Adder {
    /// `gate(Gate, Kind, Left, Right)`, `input(Wire, Bit)` and `output(Wire, Bit)`. The wire that
    /// leaves a gate has the gate's name.
    pub fn facts(&self) -> String {
        let (mut gates, mut inputs, mut outputs) = (String::new(), String::new(), String::new());
        let flips = self.wrong.iter().map(|bit| 1 << bit);
        let shown = flips.fold(self.a + self.b, |sum, flip: u64| sum ^ flip);
        let mut carry = "carry_in".to_owned();
        for bit in 0..self.bits {
            let [a, b, half, sum, both, passed, out] =
                ["a", "b", "half", "sum", "both", "passed", "carry"].map(|it| format!("{it}{bit}"));
            for (gate, kind, left, right) in [
                (&half, "xor", &a, &b),
                (&sum, "xor", &half, &carry),
                (&both, "and", &a, &b),
                (&passed, "and", &half, &carry),
                (&out, "or", &both, &passed),
            ] {
                let _ = writeln!(gates, "gate({gate}, {kind}, {left}, {right}).");
            }
            level(&mut inputs, "input", &a, self.a >> bit);
            level(&mut inputs, "input", &b, self.b >> bit);
            level(&mut outputs, "output", &sum, shown >> bit);
            carry = out;
        }
        level(&mut inputs, "input", "carry_in", 0);
        level(&mut outputs, "output", &carry, shown >> self.bits);
        [gates, inputs, outputs].concat()
    }
}

fn level(out: &mut String, predicate: &str, wire: &str, bits: u64) {
    let _ = writeln!(out, "{predicate}({wire}, {}).", bits & 1);
}
