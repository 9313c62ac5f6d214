//! The relations that joins have loaded or derived.

use rustc_hash::FxHashMap;

use super::datalog::{FlatRule, Source, padded};
use super::dictionary::Dictionary;
use super::stored::Stored;
use crate::engine::compile::Code;
use crate::term::Term;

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
}
