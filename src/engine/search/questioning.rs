//! Deciding regions by restrained tables of the whole query, in which their variables are rigid.
//!
//! Such a table is exact about loops, undefined goals and errors. Where it cannot tell, the region
//! is split as the table has demanded, or else is asked about again at a greater depth.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

use super::Answer;
use super::queue::{Priority, priority};
use super::reader::Reader;
use crate::budget::Limit;
use crate::constraint::{Cover, Row, Solver};
use crate::engine::compile::DefId;
use crate::engine::forest::{Demand, FIRST_DEPTH, TaskClass};
use crate::engine::unfold::{Conjunction, by_equality, by_shape};
use crate::engine::{Engine, Stop};
use crate::term::{Store, Term, Var};

/// The work that each unfinished table gets before another question is asked beside them.
const HEAD_START: u64 = 16_384;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Question {
    region: Row,
    depth: u32,
    /// Whether other regions have all its instances, so that the search need not wait for it.
    is_spare: bool,
}

pub struct Questioning {
    def: DefId,
    /// Those of one priority go in the order of their coming.
    queue: BTreeMap<Priority, VecDeque<Question>>,
    /// Regions overlap, so their cases can be the same.
    seen: FxHashSet<Question>,
    asked: Vec<(Question, Reader)>,
    /// How many questions, asked or not, are not spare.
    needed: usize,
    /// The regions that have been taken on.
    taken: Cover,
    /// The work that is left of the head start of the tables.
    head_start: u64,
    /// The size of the region that was asked about last.
    size: u32,
    found: VecDeque<Answer>,
}

impl Questioning {
    pub fn new(def: DefId, arity: usize) -> Questioning {
        Questioning {
            def,
            queue: BTreeMap::new(),
            seen: FxHashSet::default(),
            asked: Vec::new(),
            needed: 0,
            taken: Cover::new(arity),
            head_start: 0,
            size: 0,
            found: VecDeque::new(),
        }
    }

    /// Sees to it that every instance of `region` is decided.
    pub fn take_on(&mut self, solver: &mut Solver, region: Row) -> Result<(), Limit> {
        if self.taken.add(solver, region.borrow())? {
            self.enqueue(
                solver.store,
                Question {
                    region,
                    depth: FIRST_DEPTH,
                    is_spare: false,
                },
            );
        }
        Ok(())
    }

    /// Asks about a part of another region now, since splitting that one may take long to reach it.
    pub fn ask_ahead(&mut self, store: &Store, region: Row) {
        self.enqueue(
            store,
            Question {
                region,
                depth: FIRST_DEPTH,
                is_spare: true,
            },
        );
    }

    fn enqueue(&mut self, store: &Store, question: Question) {
        if !self.seen.insert(question.clone()) {
            return;
        }
        self.needed += usize::from(!question.is_spare);
        let priority = priority(store, &question.region.args, question.depth - FIRST_DEPTH);
        self.queue.entry(priority).or_default().push_back(question);
    }

    pub fn is_complete(&self) -> bool {
        self.needed == 0 && self.found.is_empty()
    }

    /// The size of the regions that it is working on, unless it has nothing to do.
    pub fn least_size(&self) -> Option<u32> {
        match self.asked.is_empty() && self.found.is_empty() {
            true => self.queue.keys().next().map(|&(size, _)| size),
            false => Some(self.size),
        }
    }

    /// Works until there is an answer or the meter reads `until`. What is `given` is passed over.
    pub fn next(
        &mut self,
        engine: &mut Engine,
        given: &Cover,
        until: u64,
    ) -> Result<Option<Answer>, Stop> {
        while self.found.is_empty() && self.least_size().is_some() {
            engine.solver.meter.tick()?;
            let start = engine.solver.meter.work();
            if start >= until {
                break;
            }
            if self.head_start == 0 {
                self.ask_next(engine, given)?;
            }
            engine.work(TaskClass::Restrained, until)?;
            self.head_start = (self.head_start).saturating_sub(engine.solver.meter.work() - start);
            self.read_tables(engine)?;
        }
        Ok(self.found.pop_front())
    }

    fn ask_next(&mut self, engine: &mut Engine, given: &Cover) -> Result<(), Limit> {
        while let Some(mut first) = self.queue.first_entry() {
            self.size = first.key().0;
            let Some(question) = first.get_mut().pop_front() else {
                first.remove();
                continue;
            };
            let Question { region, depth, .. } = &question;
            if given.covers(&mut engine.solver, region.borrow())? {
                self.needed -= usize::from(!question.is_spare);
                continue;
            }
            let (store, code) = (&*engine.solver.store, &engine.code);
            let table = (engine.forest).rigid_table(store, code, self.def, region, *depth);
            let reader = Reader::new(engine, table, region.clone());
            self.asked.push((question, reader));
            self.head_start = HEAD_START * self.asked.len() as u64;
            break;
        }
        Ok(())
    }

    /// Takes the new answers of the tables, open ones too, and follows up those that are complete.
    fn read_tables(&mut self, engine: &mut Engine) -> Result<(), Stop> {
        engine.solver.meter.charge(self.asked.len());
        for (question, mut reader) in std::mem::take(&mut self.asked) {
            while let Some(answer) = reader.next(engine)? {
                self.found.push_back(answer);
            }
            if !engine.forest[reader.table].is_complete() {
                self.asked.push((question, reader));
                continue;
            }
            self.needed -= usize::from(!question.is_spare);
            self.head_start = 0;
            let grades = reader.indeterminate_grades(engine);
            if let Some(fault) = engine.forest.fault(&grades) {
                return Err(Stop::Fault(fault));
            }
            if !grades.is_empty() {
                let demands = engine.forest.demands(reader.table);
                self.follow_up(&mut engine.solver, question, &demands);
            }
        }
        Ok(())
    }

    fn follow_up(&mut self, solver: &mut Solver, question: Question, demands: &[Demand]) {
        let cases = split(solver, &question.region, demands);
        if cases.is_empty() || cases.contains(&question.region) {
            // Each level can square the number of terms, so the first ones go slowly.
            let depth = question.depth + 1 + question.depth / 6;
            return self.enqueue(solver.store, Question { depth, ..question });
        }
        for region in cases {
            self.enqueue(solver.store, Question { region, ..question });
        }
    }
}

/// The cases of the demanded variable that is nearest the top, so that each gets its turn.
fn split(solver: &mut Solver, region: &Row, demands: &[Demand]) -> Vec<Row> {
    let whole = Conjunction::of_row(solver.store, region.clone());
    let variable = |at: usize| Term::var(Var(at as u32));
    let levels = solver.store.levels_of_variables(&region.args);
    let urgency = |demand: &&Demand| match **demand {
        Demand::Shape(at, _) => (levels[at], false, at),
        Demand::Equality(one, other) => (levels[one].max(levels[other]), true, one),
    };
    let cases: Vec<Conjunction> = match demands.iter().min_by_key(urgency) {
        None => Vec::new(),
        Some(&Demand::Equality(one, other)) => {
            let cases = by_equality(solver, &whole, [one, other].map(variable));
            cases.into_iter().flatten().collect()
        }
        Some(&Demand::Shape(chosen, _)) => {
            let shapes = demands.iter().filter_map(|demand| match *demand {
                Demand::Shape(at, shape) if at == chosen => Some(shape),
                _ => None,
            });
            let cases = by_shape(solver, &whole, variable(chosen), shapes);
            cases.into_iter().map(|(_, case)| case).collect()
        }
    };
    cases.iter().map(|case| case.region(solver)).collect()
}
