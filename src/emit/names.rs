//! The names of negative predicates and of the passes' helpers.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Aggregate, Clause, PredId, Program, Role, Signature};
use crate::term::{Store, Symbol};
use crate::transform::Passes;

/// Both names of every predicate of a program, and of the helpers added since.
pub struct Names {
    positive: Vec<Signature>,
    negative: Vec<Symbol>,
    taken: FxHashSet<Signature>,
    /// The helpers that are printed as the goals they stand for, each with its rule.
    aggregates: FxHashMap<PredId, (Aggregate, Clause)>,
}

/// `p` for `p`, and `minus_p` for `-p`.
fn stem(store: &Store, signature: Signature) -> String {
    let prefix = signature.explicitly_negated.then_some("minus_");
    [prefix.unwrap_or_default(), store.name(signature.name)].concat()
}

impl Names {
    /// Keeps the negative names that are `declared`, and chooses the others.
    pub fn new(
        program: &Program,
        declared: &FxHashMap<PredId, Symbol>,
        store: &mut Store,
    ) -> Names {
        let positive: Vec<Signature> = program.ids().map(|id| program[id].signature).collect();
        let aggregates = program.ids().filter_map(|id| {
            let aggregate = program[id].aggregating_goal()?;
            Some((id, (aggregate.clone(), program[id].rules[0].clone())))
        });
        let mut names = Names {
            aggregates: aggregates.collect(),
            taken: positive.iter().copied().collect(),
            negative: vec![Symbol::NIL; positive.len()],
            positive,
        };
        for (&id, &name) in declared {
            names.negative[id.index()] = name;
            names.taken.insert(names.negative(id));
        }
        // A source's own `minus_p` has the first claim to `neg_minus_p`.
        let mut rest = Vec::from_iter(program.ids().filter(|id| !declared.contains_key(id)));
        let is_made_up = |&id: &PredId| {
            program[id].role != Role::Source || program[id].signature.explicitly_negated
        };
        rest.sort_by_key(is_made_up);
        for id in rest {
            names.negative[id.index()] = names.choose_negative(store, program[id].signature);
        }
        names
    }

    /// `neg_p`, or where that is taken `neg2_p`, `neg3_p` and so on.
    fn choose_negative(&mut self, store: &mut Store, positive: Signature) -> Symbol {
        let (stem, arity) = (stem(store, positive), positive.arity as usize);
        let mut name = store.symbol(&format!("neg_{stem}"));
        let mut attempt = 1;
        while !self.taken.insert(Signature::new(name, arity)) {
            attempt += 1;
            name = store.symbol(&format!("neg{attempt}_{stem}"));
        }
        name
    }

    pub fn aggregate(&self, id: PredId) -> Option<(&Aggregate, &Clause)> {
        self.aggregates
            .get(&id)
            .map(|(aggregate, rule)| (aggregate, rule))
    }

    pub fn is_taken(&self, signature: Signature) -> bool {
        self.taken.contains(&signature)
    }

    pub fn stem(&self, store: &Store, id: PredId) -> String {
        stem(store, self.positive(id))
    }

    /// Every name in use, whatever its arity.
    pub fn words(&self) -> FxHashSet<Symbol> {
        self.taken.iter().map(|signature| signature.name).collect()
    }

    pub fn positive(&self, id: PredId) -> Signature {
        self.positive[id.index()]
    }

    pub fn negative(&self, id: PredId) -> Signature {
        Signature::new(self.negative[id.index()], self.positive(id).arity as usize)
    }

    /// Runs `passes` with a supply of helpers, which are named `p_1`, `p_2`, ... after `owner`.
    pub fn run_passes<T>(
        &mut self,
        store: &mut Store,
        program: &Program,
        owner: PredId,
        passes: impl FnOnce(&mut Passes) -> T,
    ) -> T {
        let (first, mut arities) = (self.positive.len(), Vec::new());
        let new_helper = &mut |arity| {
            arities.push(arity);
            PredId::from_index(first + arities.len() - 1)
        };
        let result = passes(&mut Passes {
            store,
            program,
            new_helper,
        });
        let stem = stem(store, self.positive(owner));
        let mut number = 0;
        for arity in arities {
            let (positive, negative) = loop {
                number += 1;
                let mut named = |name: String| Signature::new(store.symbol(&name), arity);
                let positive = named(format!("{stem}_{number}"));
                let negative = named(format!("neg_{stem}_{number}"));
                if !self.taken.contains(&positive) && !self.taken.contains(&negative) {
                    break (positive, negative);
                }
            };
            self.taken.extend([positive, negative]);
            self.positive.push(positive);
            self.negative.push(negative.name);
        }
        result
    }
}
