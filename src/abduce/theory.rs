//! The clauses that depend on an abducible. All else in them is left to the engine.
//!
//! The engine's flat rules already account for edited duals and for coherence. In each rule that
//! depends on an abducible, the conditions that do not are joined into a definition of their own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conjunction::{Callee, Conjunction, Draft, Literal};
use crate::budget::Budget;
use crate::constraint::{Columns, Heads, Row, Solver, Terms};
use crate::engine::{Condition, DefId, Rule, Rules, Traits, analyze};
use crate::graph::reaching;
use crate::program::{Kind, PredId, Program};
use crate::term::{Store, Term, Value, Var};

#[derive(Default)]
pub struct Theory {
    /// What a call of each of the original definitions comes to.
    callees: Vec<Callee>,
    definitions: FxHashMap<DefId, Definition>,
    complements: FxHashMap<DefId, DefId>,
    traits: Vec<Traits>,
    /// The components with a loop through negation.
    unstratified: FxHashSet<usize>,
    mentions_undefined: bool,
}

struct Definition {
    clauses: Vec<Conjunction>,
    heads: Heads,
}

impl Theory {
    /// Adds the new definitions to `rules`.
    pub fn new(program: &Program, store: &mut Store, rules: &mut Rules, roots: &[DefId]) -> Theory {
        let abducibles = (rules.sides.iter())
            .filter(|((id, _), _)| matches!(program[*id].kind, Kind::Abducible))
            .map(|(&(id, _), &def)| (def, id));
        let abducibles: FxHashMap<DefId, PredId> = abducibles.collect();
        let mut theory = Theory {
            callees: classify(rules, &abducibles),
            traits: analyze(rules, store),
            ..Theory::default()
        };
        let originals = Vec::from_iter(rules.ids());
        for &root in roots {
            if theory.callee(root) == Callee::Independent(root) {
                theory.complete(store, rules, root);
            }
        }
        // The guard of a clause has only patterns, so any solver can read it.
        let solver = &mut Solver::new(store, Budget::default());
        for &def in &originals {
            if theory.callee(def) != Callee::Dependent(def) {
                continue;
            }
            let (mut clauses, mut heads) = (Vec::new(), Heads::new(rules[def].arity));
            for rule in rules[def].rules.clone() {
                clauses.extend(theory.clause_of(solver, rules, def, rule, abducibles.get(&def)));
            }
            clauses.iter().for_each(|it| heads.push(it.context()));
            theory
                .definitions
                .insert(def, Definition { clauses, heads });
        }
        // The new definitions change the numbers of the components.
        theory.traits = analyze(rules, store);
        for def in originals {
            theory.survey(def, rules, abducibles.contains_key(&def));
        }
        theory
    }

    fn survey(&mut self, def: DefId, rules: &Rules, is_abducible: bool) {
        let is_root = rules.roots.values().any(|&root| root == def);
        let is_wrapper = is_root && !rules.sides.values().any(|&side| side == def);
        for condition in rules[def].conditions() {
            match *condition {
                Condition::Undefined => self.mentions_undefined |= !is_abducible && !is_wrapper,
                Condition::Call {
                    def: callee,
                    negated: true,
                    ..
                } if self.are_mutual(def, callee) => {
                    self.unstratified.insert(self.traits(def).component);
                }
                _ => {}
            }
        }
    }

    /// The rule, with calls in the place of its independent conditions, unless it breaks its own
    /// disequalities.
    fn clause_of(
        &mut self,
        solver: &mut Solver,
        rules: &mut Rules,
        def: DefId,
        rule: Rule,
        abducible: Option<&PredId>,
    ) -> Option<Conjunction> {
        let store = &mut *solver.store;
        let (mut difs, mut calls, mut independent) = (Vec::new(), Vec::new(), Vec::new());
        for condition in rule.body {
            match (condition, abducible) {
                (Condition::Dif { subject, pattern }, _) => difs.push((subject, pattern)),
                (Condition::Undefined, Some(&id)) => {
                    calls.push((Callee::Abducible(id), false, rule.head.clone()));
                }
                (Condition::Undefined, None) => {
                    calls.push((Callee::Undefined, false, Terms::new()))
                }
                (Condition::Call { def, negated, args }, _)
                    if self.callee(def) != Callee::Independent(def) =>
                {
                    calls.push((self.callee(def), negated, args));
                }
                (condition, _) => independent.push(condition),
            }
        }
        let (joined, apart) = self.joinable(store, independent);
        let mut elsewhere = rule.head.to_vec();
        elsewhere.extend(difs.iter().map(|&(subject, _)| subject));
        elsewhere.extend(calls.iter().flat_map(|(_, _, args)| args));
        elsewhere.extend(apart.iter().flat_map(Condition::terms));
        let elsewhere: FxHashSet<Var> = store.variables(&elsewhere).into_iter().collect();
        let groups = [joined].into_iter().filter(|group| !group.is_empty());
        for body in groups.chain(apart.into_iter().map(|condition| vec![condition])) {
            let shared = variables(store, &body).filter(|var| elsewhere.contains(var));
            let head = shared.map(Term::var).collect();
            let (callee, args) = self.enclose(store, rules, rules[def].origin, head, body);
            calls.push((Callee::Independent(callee), false, args));
        }
        solver.tentatively(|solver, start| {
            let base = solver.bindings.allocate(rule.var_count);
            let body =
                (calls.iter()).map(|(callee, negated, args)| Literal::new(*callee, *negated, args));
            let draft = Draft::default().context(&rule.head, base);
            (difs.iter())
                .all(|&(subject, pattern)| solver.exclude(Value::new(subject, base), pattern))
                .then(|| draft.literals(body, base).finish(solver, start))
        })
    }

    /// Parts the conditions that end by themselves from those that may need another literal first.
    fn joinable(&self, store: &Store, all: Vec<Condition>) -> (Vec<Condition>, Vec<Condition>) {
        let is_finite = |condition: &Condition| match condition {
            Condition::Builtin(call) => !call.builtin.counts(),
            _ => condition.callee().is_none_or(|def| self.traits(def).finite),
        };
        let (mut joined, rest): (Vec<_>, Vec<_>) = all.into_iter().partition(|condition| {
            let computes = condition.callee().map(|def| self.traits(def).arithmetic);
            is_finite(condition) && !computes.unwrap_or(matches!(condition, Condition::Builtin(_)))
        });
        let binds = |it: &&Condition| !matches!(it, Condition::Call { negated: true, .. });
        let bound: FxHashSet<Var> = variables(store, joined.iter().filter(binds)).collect();
        let (ready, apart): (Vec<_>, Vec<_>) = rest.into_iter().partition(|condition| {
            is_finite(condition) && variables(store, [condition]).all(|var| bound.contains(&var))
        });
        joined.extend(ready);
        (joined, apart)
    }

    /// A definition that has a complement, and the arguments with which it stands for `body`.
    fn enclose(
        &mut self,
        store: &mut Store,
        rules: &mut Rules,
        origin: PredId,
        head: Terms,
        body: Vec<Condition>,
    ) -> (DefId, Terms) {
        let (def, args) = match &body[..] {
            [
                Condition::Call {
                    def,
                    negated: false,
                    args,
                },
            ] if store.variables(args).len() == head.len() => (*def, args.clone()),
            _ => (rules.define(store, origin, &head, body), head),
        };
        self.complete(store, rules, def);
        (def, args)
    }

    /// Gives an independent definition its complement.
    fn complete(&mut self, store: &mut Store, rules: &mut Rules, def: DefId) {
        if !self.complements.contains_key(&def) {
            let (args, negated) = (Row::any(rules[def].arity).args, true);
            let head = args.clone();
            let body = vec![Condition::Call { def, negated, args }];
            let complement = rules.define(store, rules[def].origin, &head, body);
            self.complements
                .extend([(def, complement), (complement, def)]);
        }
    }

    /// A call of one of the program's own definitions.
    pub fn callee(&self, def: DefId) -> Callee {
        self.callees[def.index()]
    }

    pub fn traits(&self, def: DefId) -> &Traits {
        &self.traits[def.index()]
    }

    pub fn are_mutual(&self, one: DefId, other: DefId) -> bool {
        self.traits(one).component == self.traits(other).component
    }

    pub fn is_stratified(&self, def: DefId) -> bool {
        !self.unstratified.contains(&self.traits(def).component)
    }

    /// Whether a goal can stay undefined when every abducible atom has been decided.
    pub fn may_be_undefined(&self) -> bool {
        self.mentions_undefined || !self.unstratified.is_empty()
    }

    /// The arguments that must be known before a definition is called.
    pub fn inputs(&self, def: DefId) -> Columns {
        let complement = self.complements.get(&def);
        self.traits(def).inputs | complement.map_or(0, |&other| self.traits(other).inputs)
    }

    /// The literal that is true where this one is false.
    pub fn flip<'t>(&self, literal: Literal<'t>) -> Literal<'t> {
        let (callee, negated) = match literal.callee {
            Callee::Independent(def) => (Callee::Independent(self.complements[&def]), false),
            callee => (callee, !literal.negated),
        };
        Literal {
            callee,
            negated,
            ..literal
        }
    }

    /// Replaces a call of `def` by the body of each clause that fits. The literals in the same
    /// recursion get these `ancestors`.
    pub fn unfold(
        &mut self,
        solver: &mut Solver,
        (whole, at): (&Conjunction, usize),
        def: DefId,
        ancestors: Term,
    ) -> Vec<Conjunction> {
        let call = whole.literal(at);
        let definition = self.definitions.get_mut(&def);
        let numbers = definition.map_or(Vec::new(), |it| it.heads.candidates(call.args, 0));
        solver.meter.charge(numbers.len());
        let unfolded = numbers.into_iter().filter_map(|number| {
            let clause = &self.definitions[&def].clauses[number];
            let head = (clause, clause.context());
            whole.join(solver, call.args, head, |draft, own, theirs| {
                let draft = draft.context(whole.context(), own);
                let draft = draft.literals(whole.literals().take(at), own);
                let draft = clause.literals().fold(draft, |draft, literal| {
                    let inherited = Value::new(self.inherited(def, literal, ancestors), own);
                    let purpose = call.purpose;
                    draft.descendant(Literal { purpose, ..literal }, theirs, inherited)
                });
                draft.literals(whole.literals().skip(at + 1), own)
            })
        });
        unfolded.collect()
    }

    /// Only a literal in the same recursion as its caller can meet an ancestor again.
    pub fn inherited(&self, caller: DefId, literal: Literal, ancestors: Term) -> Term {
        match literal.callee {
            Callee::Dependent(def) if self.are_mutual(caller, def) => ancestors,
            _ => Term::NIL,
        }
    }
}

/// An abducible's own definition counts as dependent only if coherence has added to it.
fn classify(rules: &Rules, abducibles: &FxHashMap<DefId, PredId>) -> Vec<Callee> {
    let seeds = abducibles.keys().map(|def| def.index());
    let is_dependent = reaching(rules.defs.len(), rules.calls(), seeds);
    let callee = |def: DefId| match abducibles.get(&def) {
        Some(&id) if rules[def].conditions().count() == 1 => Callee::Abducible(id),
        _ if is_dependent[def.index()] => Callee::Dependent(def),
        _ => Callee::Independent(def),
    };
    rules.ids().map(callee).collect()
}

fn variables<'c>(
    store: &Store,
    conditions: impl IntoIterator<Item = &'c Condition>,
) -> std::vec::IntoIter<Var> {
    let terms = conditions.into_iter().flat_map(Condition::terms);
    store
        .variables(&terms.copied().collect::<Vec<_>>())
        .into_iter()
}
