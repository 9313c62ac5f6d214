//! One line of the search, and the order in which lines are taken.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::conjunction::{Conjunction, Purpose};
use super::ground::{Claim, Enumeration};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, Solver};

/// The steps between two turns of the branches that have waited longest.
const TURN: u32 = 256;

/// A partial explanation, with what is left to do.
///
/// Its *parameters* are the query's variables, followed by the other variables that stand for one
/// value throughout. They are the context of every conjunction here. An older conjunction may know
/// fewer of them, and less about them: [`Conjunction::refresh`] brings it up to date.
#[derive(Clone)]
pub struct Branch {
    /// Literals to prove. Their context and guard are all that is known about the parameters.
    pub goals: Conjunction,
    /// Conjunctions to refute, for all values of their other variables. The last is next.
    pub denials: VecDeque<Rc<Conjunction>>,
    /// Claims for the propositional search to make true.
    pub obligations: Vec<(Claim, Purpose)>,
    pub ground_hypotheses: IndexMap<Claim, Purpose, FxBuildHasher>,
    /// Each is the denial of one abducible literal: the opposite of what is assumed.
    pub open_hypotheses: Vec<Rc<Conjunction>>,
    /// Denials whose first literal is abducible, and will be assumed false wherever nothing else
    /// assumes it true.
    pub watchers: Vec<Rc<Conjunction>>,
    /// Denials of one recursive call that have been unfolded already.
    pub lemmas: Vec<Rc<Conjunction>>,
    /// The propositional search that is under way.
    pub enumeration: Option<Box<(Enumeration, Sequel)>>,
    /// Set once the branch works on the integrity rules, and shared by all that fork from it after
    /// that: the values of the parameters for which one of them has satisfied the rules. One way
    /// of doing so is enough.
    pub answered: Option<Rc<RefCell<Relation>>>,
    /// Whether other branches cover all its instances, so that nothing is lost by giving it up.
    pub is_optional: bool,
}

/// What becomes of each result of a propositional search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    /// It is assumed, and the branch goes on.
    Assume(Purpose),
    /// It completes an answer, since the integrity rules are propositional too.
    Answer,
}

impl Branch {
    pub fn new(goals: Conjunction) -> Branch {
        Branch {
            goals,
            denials: VecDeque::new(),
            obligations: Vec::new(),
            ground_hypotheses: IndexMap::default(),
            open_hypotheses: Vec::new(),
            watchers: Vec::new(),
            lemmas: Vec::new(),
            enumeration: None,
            answered: None,
            is_optional: false,
        }
    }

    pub fn width(&self) -> usize {
        self.goals.context().len()
    }

    /// Short denials go first: they leave no choice, and may settle the long ones.
    pub fn deny(&mut self, denial: Conjunction) {
        match denial.len() {
            0 | 1 => self.denials.push_back(Rc::new(denial)),
            _ => self.denials.push_front(Rc::new(denial)),
        }
    }

    /// Adds denials that are to be taken in this order.
    pub fn deny_all(&mut self, denials: Vec<Conjunction>) {
        let (short, long): (Vec<_>, Vec<_>) = denials.into_iter().partition(|it| it.len() < 2);
        for denial in short.into_iter().rev().chain(long) {
            self.deny(denial);
        }
    }

    pub fn assume_ground(&mut self, claim: Claim, purpose: Purpose) {
        let known = self.ground_hypotheses.entry(claim).or_insert(purpose);
        *known = purpose.min(*known);
    }

    /// One copy for each of these goals.
    pub fn fork(self, goals: Vec<Conjunction>) -> impl DoubleEndedIterator<Item = Branch> {
        let copies: Vec<Branch> = std::iter::repeat_n(self, goals.len()).collect();
        (copies.into_iter().zip(goals)).map(|(branch, goals)| Branch { goals, ..branch })
    }

    /// The goals, narrowed to the values of the parameters that are in none of these rows.
    pub fn outside(&self, solver: &mut Solver, rows: Vec<Row>) -> Result<Vec<Conjunction>, Limit> {
        let parts = solver.outside(&self.goals.row, 0..self.width(), rows)?;
        Ok(parts.into_iter().map(|row| self.goals.over(row)).collect())
    }

    /// The goals, narrowed to these values of the parameters.
    pub fn inside(&self, solver: &mut Solver, row: &Row) -> Option<Conjunction> {
        let part = solver.meet(self.goals.row.borrow(), 0..self.width(), row.borrow())?;
        Some(self.goals.over(part))
    }

    /// The values of the first so many parameters.
    pub fn values(&self, solver: &mut Solver, count: usize) -> Row {
        solver.project(self.goals.row.borrow(), 0..count)
    }
}

/// The branches that are left. The search is depth first, but for two things that make it fair and
/// put short explanations first: a recursive step waits in line, and the oldest branch gets turns.
#[derive(Default)]
pub struct Frontier {
    stack: VecDeque<Branch>,
    line: VecDeque<Branch>,
    steps: u32,
}

impl Frontier {
    pub fn push(&mut self, branch: Branch) {
        self.stack.push_back(branch);
    }

    /// Adds branches that are to be taken in this order.
    pub fn extend(&mut self, branches: impl DoubleEndedIterator<Item = Branch>) {
        self.stack.extend(branches.rev());
    }

    pub fn postpone(&mut self, branches: impl IntoIterator<Item = Branch>) {
        self.line.extend(branches);
    }

    pub fn pop(&mut self) -> Option<Branch> {
        self.steps = (self.steps + 1) % TURN;
        if self.steps == 0 {
            self.line.extend(self.stack.pop_front());
            return self.line.pop_front();
        }
        self.stack.pop_back().or_else(|| self.line.pop_front())
    }

    /// Whether the next branch is one more way of satisfying the integrity rules.
    pub fn is_checking_integrity(&self) -> bool {
        self.steps != 0 && (self.stack.back()).is_some_and(|next| next.answered.is_some())
    }
}
