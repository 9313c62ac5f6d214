//! The relations that joins have loaded or derived.

use rustc_hash::FxHashMap;

use super::blocks::Id;
use super::datalog::{FlatRule, Source, padded};
use super::dictionary::Dictionary;
use super::filter::Abort;
use super::mask::Mask;
use super::stored::Stored;
use crate::constraint::Solver;
use crate::engine::compile::Code;
use crate::term::{Term, Var};

#[derive(Debug, Default)]
pub struct Relations {
    pub dictionary: Dictionary,
    pub stored: FxHashMap<Source, Stored>,
}

impl Relations {
    /// Numbers the constants of a rule, and loads the facts that it reads.
    pub fn load(&mut self, code: &Code, rule: &FlatRule) {
        for atom in &rule.atoms {
            if let Source::Facts(facts) = atom.source
                && !self.stored.contains_key(&atom.source)
            {
                let (facts, arity) = (&code.rules.facts[facts as usize], atom.args.len());
                let mut cells = Vec::with_capacity(facts.len() as usize * arity);
                for row in facts.iter() {
                    match row.args {
                        [] => cells.extend(padded(row.args)),
                        args => cells.extend_from_slice(args),
                    }
                }
                let rows = self.dictionary.encode(&cells);
                (self.stored).insert(
                    atom.source,
                    Stored::of_facts(arity, rows, self.dictionary.len()),
                );
            }
        }
        let args = rule.atoms.iter().flat_map(|it| &it.args).chain(&rule.head);
        let constants: Vec<Term> = args.copied().filter(|it| it.is_ground()).collect();
        self.dictionary.encode(&constants);
    }

    /// Works out the masks of a rule, all of whose facts are loaded. Says whether it can apply at all.
    pub fn decide_tests(&self, solver: &mut Solver, rule: &mut FlatRule) -> Result<bool, Abort> {
        let terms = &self.dictionary.terms;
        for (goal, variable) in std::mem::take(&mut rule.simple_tests) {
            let Some(variable) = variable else {
                match goal
                    .holds(solver, Term::from_index(0))
                    .ok_or(Abort::Declined)?
                {
                    true => continue,
                    false => return Ok(false),
                }
            };
            let column = rule.positives().find_map(|atom| {
                let at = atom
                    .args
                    .iter()
                    .position(|&it| it == Term::var(Var(variable as u32)))?;
                Some(&self.stored.get(&atom.source)?.values[at].0)
            });
            let is_possible = |id: Id| column.is_none_or(|it| it.contains(id));
            let mask = Mask::new(solver, &goal, variable, terms, is_possible)?;
            rule.masks.push(mask);
        }
        Ok(true)
    }
}
