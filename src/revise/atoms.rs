//! The ground revisable atoms that proofs have met, and revisions in words.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::answer::{Names, write_json_items, write_json_string, write_json_term};
use crate::constraint::{Relation, Row, Terms};
use crate::database::Value;
use crate::load::Loaded;
use crate::program::{PredId, Program};
use crate::syntax::Writer;
use crate::syntax::priority::ARGUMENT;
use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

#[derive(Default)]
pub struct Atoms(IndexSet<(PredId, Terms), FxBuildHasher>);

impl std::ops::Index<Atom> for Atoms {
    type Output = (PredId, Terms);

    fn index(&self, atom: Atom) -> &Self::Output {
        &self.0[atom.0 as usize]
    }
}

impl Atoms {
    pub fn intern(&mut self, predicate: PredId, args: &[Term]) -> Atom {
        Atom(self.0.insert_full((predicate, Terms::from_slice(args))).0 as u32)
    }

    /// The arguments of those of `set` that belong to `predicate`.
    pub fn relation(&self, program: &Program, predicate: PredId, set: &[Atom]) -> Relation {
        let own = set
            .iter()
            .map(|&atom| &self[atom])
            .filter(|it| it.0 == predicate);
        Relation::of(program[predicate].arity(), own.map(|it| Row::of(&it.1)))
    }

    pub fn revision(&self, loaded: &mut Loaded, set: &[Atom]) -> Revision {
        let mut atoms = Vec::with_capacity(set.len());
        for &atom in set {
            let (id, args) = &self[atom];
            let (signature, store) = (loaded.program[*id].signature, &mut loaded.store);
            let term = signature.atom(store, args);
            let mut text = String::new();
            Writer::new(store, &loaded.operators).write(&mut text, term, ARGUMENT, |_, _| {});
            atoms.push((term, text));
        }
        atoms.sort_by_cached_key(|(_, text)| natural_order(text));
        Revision { atoms }
    }
}

/// A key by which `g9` comes before `g10`.
fn natural_order(text: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = (text.as_bytes()).chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let digits = |run: &[u8]| {
        if run[0].is_ascii_digit() {
            run.len()
        } else {
            0
        }
    };
    runs.map(|run| (digits(run), run.to_vec())).collect()
}

/// A minimal set of atoms that removes every contradiction.
pub struct Revision {
    atoms: Vec<(Term, String)>,
}

/// As a list.
impl fmt::Display for Revision {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let items: Vec<&str> = self.atoms.iter().map(|(_, text)| text.as_str()).collect();
        write!(out, "[{}]", items.join(", "))
    }
}

impl Revision {
    pub fn text(&self) -> String {
        format!("{self}.")
    }

    pub fn values(&self, loaded: &Loaded) -> Vec<Value> {
        let value =
            |&(term, _): &(Term, String)| Value::of(&loaded.store, term, &|_| String::new());
        self.atoms.iter().map(value).collect()
    }

    pub fn json(&self, loaded: &Loaded) -> String {
        let names = Names::new(&loaded.store, &[], &[], []);
        let mut out = String::from("{\"revision\":[");
        write_json_items(&mut out, &self.atoms, |out, &(term, _)| {
            write_json_term(out, &loaded.store, term, &names);
        });
        out.push_str("],\"text\":");
        write_json_string(&mut out, &self.text());
        out + "}"
    }
}
