//! Finding the true answers whose negation is true as well.

use std::collections::VecDeque;

use super::marked::{Answer, Contradiction};
use crate::constraint::{Relation, Row};
use crate::engine::{Engine, Event, Search, Stop, Truth};
use crate::program::PredId;

/// The negation of an answer may be undecidable, and must not hold the answer back for ever. It
/// gets this much work, and after each one that was given up, half as much.
const FIRST_FUEL: u64 = 1 << 20;
const LEAST_FUEL: u64 = 1 << 13;

/// A search whose true answers are split into the contradictory instances and the others.
pub struct Marking {
    search: Search,
    /// The predicate for `query, not query`.
    both: PredId,
    /// The instances that `search` is about.
    region: Row,
    /// The contradictory instances so far, and whether they are all.
    contradictory: Relation,
    is_complete: bool,
    fuel: u64,
    /// Answers may overlap, so the parts of two may be the same.
    given: Relation,
    ready: VecDeque<Answer>,
}

impl Marking {
    pub fn new(search: Search, both: PredId, region: Row) -> Marking {
        let arity = region.args.len();
        Marking {
            region,
            search,
            both,
            contradictory: Relation::new(arity),
            is_complete: false,
            fuel: FIRST_FUEL,
            given: Relation::new(arity),
            ready: VecDeque::new(),
        }
    }

    pub fn step(&mut self, engine: &mut Engine) -> Result<Event<Answer>, Stop> {
        if self.ready.is_empty() {
            match self.search.step(engine)? {
                Event::Answer(answer) if answer.truth == Truth::True => {
                    let rest = self.examine(engine, &answer.row)?;
                    self.split(engine, answer.row, rest)?;
                }
                other => return Ok(other.convert()),
            }
        }
        let next = self.ready.pop_front();
        Ok(next.map_or(Event::Working, Event::Answer))
    }

    /// Finds the contradictory instances of `row`, and says what is known of the rest. A finite
    /// query gets one search for all its rows.
    fn examine(&mut self, engine: &mut Engine, row: &Row) -> Result<Contradiction, Stop> {
        if self.is_complete {
            return Ok(Contradiction::No);
        }
        let (mut search, until) = match self.search.is_finite() {
            true => (
                engine.search_within(self.both, self.region.clone()),
                u64::MAX,
            ),
            false => (
                engine.search_within(self.both, row.clone()),
                engine.solver.meter.work() + self.fuel,
            ),
        };
        while engine.solver.meter.work() < until {
            match search.step(engine)? {
                Event::Answer(answer) if answer.truth == Truth::True => {
                    self.contradictory.insert(answer.row.borrow());
                }
                Event::Answer(_) | Event::Working => {}
                Event::Complete => {
                    self.is_complete = self.search.is_finite();
                    return Ok(Contradiction::No);
                }
            }
        }
        self.fuel = LEAST_FUEL.max(self.fuel / 2);
        Ok(Contradiction::Undecided)
    }

    fn split(&mut self, engine: &mut Engine, row: Row, rest: Contradiction) -> Result<(), Stop> {
        let (solver, rows) = (&mut engine.solver, &mut self.contradictory);
        let (whole, columns, all) = (row.borrow(), 0..row.args.len(), rows.all());
        let (marked, others) = match solver.covers(whole, rows, all.clone())? {
            true => (vec![row], Vec::new()),
            false if whole.is_ground() => (Vec::new(), vec![row]),
            false => (
                solver.intersect(whole, columns.clone(), rows, all.clone())?,
                solver.subtract(whole, columns, rows, all)?,
            ),
        };
        for (parts, contradiction) in [(marked, Contradiction::Yes), (others, rest)] {
            let pieces: Result<Vec<_>, _> = parts
                .iter()
                .map(|row| solver.pieces(row.borrow()))
                .collect();
            for row in pieces?.into_iter().flatten() {
                let all = self.given.all();
                if !solver.covers(row.borrow(), &mut self.given, all)? {
                    self.given.insert(row.borrow());
                    self.ready.push_back(Answer {
                        contradiction,
                        ..Answer::new(row, Truth::True)
                    });
                }
            }
        }
        Ok(())
    }
}
