//! What holds whatever is assumed, according to the engine, for which abducibles are undefined.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conjunction::{Callee, Conjunction, Literal};
use super::theory::Theory;
use crate::budget::Limit;
use crate::constraint::{Columns, Relation, Row, Terms, ground_columns};
use crate::engine::{DefId, Engine, Event, Fault, Stop, Truth};
use crate::term::Term;

/// The answers to one call.
pub struct Table {
    holds: Relation,
    undefined: Relation,
    /// If there are any, the answers hold only if no other literal binds the operands.
    ill_typed: Relation,
    pub ending: Ending,
}

/// A conjunction with conditions in the place of its arithmetic.
#[derive(Default)]
pub struct Solved {
    pub parts: Vec<Conjunction>,
    /// Values of its context for which it is neither true nor false. To deny it rules them out too.
    pub ill_typed: Vec<Conjunction>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Complete,
    /// It had not ended when the fuel ran out.
    Unfinished,
    Fault(Fault),
}

/// The engine's replies so far.
#[derive(Default)]
pub struct Cache {
    tables: FxHashMap<(DefId, Terms), Table>,
    /// Ways of calling a dependent definition that have not ended well. Unfolding does instead.
    avoided: FxHashSet<(DefId, Columns)>,
    /// The work that is spent on something that may never end.
    pub fuel: u64,
    /// Whether that was too little for something.
    pub ran_out: bool,
}

impl Cache {
    /// Forgets what more fuel may change.
    pub fn renew(&mut self, fuel: u64) {
        self.tables
            .retain(|_, table| table.ending != Ending::Unfinished);
        self.avoided.clear();
        self.fuel = fuel;
        self.ran_out = false;
    }
}

pub struct Oracle<'o, 'a> {
    pub engine: &'o mut Engine<'a>,
    pub theory: &'o mut Theory,
    pub cache: &'o mut Cache,
}

impl Oracle<'_, '_> {
    /// The instances of `whole` that may hold, without the literals that always do. What is left
    /// depends on hypotheses, is undefined, or is independent and cannot be evaluated yet.
    pub fn reduce(&mut self, whole: Conjunction) -> Result<Vec<Conjunction>, Limit> {
        let (mut todo, mut done) = (vec![whole], Vec::new());
        while let Some(whole) = todo.pop() {
            self.engine.solver.meter.tick()?;
            let parts = match self.advance(&whole, false)? {
                None => self.advance(&whole, true)?,
                parts => parts,
            };
            match parts {
                Some(parts) => todo.extend(parts.into_iter().rev()),
                None => done.push(whole),
            }
        }
        Ok(done)
    }

    /// Makes one step with the `dependent` literals or with the others, if they allow one.
    fn advance(
        &mut self,
        whole: &Conjunction,
        dependent: bool,
    ) -> Result<Option<Vec<Conjunction>>, Limit> {
        let def_of = |literal: Literal| match (literal.callee, dependent) {
            (Callee::Dependent(def), true) | (Callee::Independent(def), false) => Some(def),
            _ => None,
        };
        let (mut kept, mut open, mut changed) = (Vec::new(), Vec::new(), false);
        for (at, literal) in whole.literals().enumerate() {
            let table = match def_of(literal) {
                Some(def) if literal.is_ground() => self.consult(def, literal)?,
                def => {
                    open.extend(def.map(|def| (at, def)));
                    None
                }
            };
            match table.map(|table| (table.holds.len(), table.undefined.len())) {
                Some((_, 1..)) if !dependent => kept.push(undefined(literal)),
                None | Some((_, 1..)) => {
                    kept.push(literal);
                    continue;
                }
                Some((holds, _)) if (holds == 0) != literal.negated => return Ok(Some(Vec::new())),
                Some(_) => {}
            }
            changed = true;
        }
        if changed {
            return Ok(Some(vec![whole.with(&mut self.engine.solver, kept)]));
        }
        open.sort_by_key(|&(at, def)| {
            let Literal { negated, args, .. } = whole.literal(at);
            let bound = ground_columns(args) != 0;
            (negated, !self.theory.traits(def).finite, Reverse(bound))
        });
        for (at, def) in open {
            let table = self.consult(def, whole.literal(at))?;
            if table.is_some_and(|table| !dependent || table.undefined.is_ground()) {
                return self.narrow(whole, at, def).map(Some);
            }
        }
        Ok(None)
    }

    /// The complete table of a call, unless there is none or it is better not to try.
    fn consult(&mut self, def: DefId, literal: Literal) -> Result<Option<&Table>, Limit> {
        let mode = ground_columns(literal.args);
        let is_dependent = literal.callee == Callee::Dependent(def);
        if self.theory.inputs(def) & !mode != 0 || self.cache.avoided.contains(&(def, mode)) {
            return Ok(None);
        }
        let key = self.ask(def, literal)?;
        let table = &self.cache.tables[&key];
        let is_final = table.ending == Ending::Complete && table.ill_typed.is_empty();
        if is_dependent && !is_final {
            self.cache.avoided.insert((def, mode));
        }
        Ok(is_final.then_some(table))
    }

    /// Makes conditions of the independent literals that wait for operands, once nothing else can bind
    /// those. There is nothing if none is linear.
    pub fn solve(&mut self, whole: &Conjunction) -> Result<Option<Solved>, Limit> {
        let mut solved = Solved::default();
        let mut todo = vec![whole.clone()];
        'parts: while let Some(part) = todo.pop() {
            for (at, literal) in part.literals().enumerate() {
                if let Callee::Independent(def) = literal.callee
                    && self.theory.traits(def).arithmetic
                    && self.ending(def, literal)? == Ending::Complete
                {
                    solved.ill_typed.extend(self.ill_typed(&part, at, def)?);
                    todo.extend(self.narrow(&part, at, def)?.into_iter().rev());
                    continue 'parts;
                }
            }
            solved.parts.push(part);
        }
        Ok((solved.parts != std::slice::from_ref(whole)).then_some(solved))
    }

    /// The values of the context for which a literal has no number where it needs one.
    fn ill_typed(
        &mut self,
        whole: &Conjunction,
        at: usize,
        def: DefId,
    ) -> Result<Vec<Conjunction>, Limit> {
        let key = self.ask(def, whole.literal(at))?;
        let (solver, mut contexts) = (&mut self.engine.solver, Vec::new());
        if let Some(Table { ill_typed, .. }) = self.cache.tables.get_mut(&key) {
            for part in solver.intersect(
                whole.row.borrow(),
                whole.columns(at),
                ill_typed,
                ill_typed.all(),
            )? {
                let rows = solver.project_roughly(part.borrow(), 0..whole.context().len())?;
                contexts.extend(rows.into_iter().map(|(row, _)| Conjunction::empty(row)));
            }
        }
        Ok(contexts)
    }

    /// How the evaluation of an independent literal ends.
    pub fn ending(&mut self, def: DefId, literal: Literal) -> Result<Ending, Limit> {
        let key = self.ask(def, literal)?;
        Ok(self.cache.tables[&key].ending.clone())
    }

    /// Fills the table of a call, and returns its key.
    fn ask(&mut self, def: DefId, literal: Literal) -> Result<(DefId, Terms), Limit> {
        let call = match literal.is_ground() {
            true => Terms::from_slice(literal.args),
            false => {
                let renumbered = Conjunction::unit(&mut self.engine.solver, literal.plain());
                Terms::from_slice(renumbered.literal(0).args)
            }
        };
        let key = (def, call);
        if !self.cache.tables.contains_key(&key) {
            let table = self.evaluate(def, &key.1)?;
            self.cache.tables.insert(key.clone(), table);
        }
        Ok(key)
    }

    fn evaluate(&mut self, def: DefId, args: &[Term]) -> Result<Table, Limit> {
        let (mut holds, mut undefined) = (Relation::new(args.len()), Relation::new(args.len()));
        let until = match self.theory.traits(def).finite {
            true => u64::MAX,
            false => self.engine.solver.meter.work() + self.cache.fuel,
        };
        let mut search = self.engine.search_def(def, Row::of(args));
        let ending = loop {
            match search.step(self.engine) {
                Ok(Event::Answer(answer)) => {
                    match answer.truth {
                        Truth::True => holds.insert(answer.row.borrow()),
                        Truth::Undefined => undefined.insert(answer.row.borrow()),
                    };
                }
                Ok(Event::Working) if self.engine.solver.meter.work() < until => {}
                Ok(Event::Working) => break Ending::Unfinished,
                Ok(Event::Complete) => break Ending::Complete,
                Err(Stop::Fault(fault)) => break Ending::Fault(fault),
                Err(Stop::Limit(limit)) => return Err(limit),
            }
        };
        let ill_typed = Relation::of(args.len(), search.ill_typed(self.engine));
        if ending != Ending::Complete {
            self.cache.ran_out |= ending == Ending::Unfinished;
            self.engine.restart();
        }
        Ok(Table {
            holds,
            undefined,
            ill_typed,
            ending,
        })
    }

    /// Splits `whole` by the answers that have been found to one literal.
    pub fn narrow(
        &mut self,
        whole: &Conjunction,
        at: usize,
        def: DefId,
    ) -> Result<Vec<Conjunction>, Limit> {
        let (literal, row, columns) = (whole.literal(at), whole.row.borrow(), whole.columns(at));
        let key = self.ask(def, literal)?;
        let solver = &mut self.engine.solver;
        let Some(table) = self.cache.tables.get_mut(&key) else {
            unreachable!("asking leaves a table");
        };
        let (holds, open) = (table.holds.all(), table.undefined.all());
        let mut satisfied = Vec::new();
        if literal.negated {
            for part in solver.subtract(row, columns.clone(), &mut table.holds, holds)? {
                let (part, columns) = (part.borrow(), columns.clone());
                satisfied.extend(solver.subtract(
                    part,
                    columns,
                    &mut table.undefined,
                    open.clone(),
                )?);
            }
        } else {
            satisfied = solver.intersect(row, columns.clone(), &mut table.holds, holds)?;
        }
        let mut parts = Vec::new();
        for part in satisfied.into_iter().map(|row| whole.over(row)) {
            parts.push(part.with(solver, part.others(at)));
        }
        for row in solver.intersect(row, columns, &mut table.undefined, open)? {
            let part = whole.over(row);
            parts.push(match literal.callee {
                Callee::Independent(_) => {
                    part.with(solver, part.others(at).chain([undefined(literal)]))
                }
                _ => part,
            });
        }
        Ok(parts)
    }
}

/// What stands for a literal that no hypothesis can decide.
pub fn undefined(literal: Literal) -> Literal<'static> {
    Literal {
        purpose: literal.purpose,
        ..Literal::new(Callee::Undefined, false, &[])
    }
}
