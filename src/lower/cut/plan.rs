//! Decides how each cut is read, or that its predicate is impure.

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{self, Callee};
use super::define::Commitment;
use super::exclusion::excludes;
use super::needs::{Needs, Path, part};
use super::solutions::choices;
use crate::lower::cause::Cause;
use crate::lower::formula::Formula;
use crate::lower::lowering::Lowering;
use crate::lower::rule::{Head, Rule};
use crate::program::{PredId, Signature, Span};
use crate::syntax::{Diagnostic, write_atom};
use crate::term::{Store, Term};

/// What has been decided, by the place of each clause.
#[derive(Default)]
pub struct Cuts {
    /// A clause whose cut removes no answer has none.
    pub commitments: FxHashMap<Span, Commitment>,
    pub warnings: FxHashMap<Span, Vec<Diagnostic>>,
    /// The first cut without a reading in each predicate that has one.
    pub refusals: Vec<(PredId, Span, Cause)>,
}

/// What the clauses and the calls of a predicate tell of its modes.
struct Evidence {
    needed: Vec<Path>,
    ways: Vec<Vec<Path>>,
    /// Whether a recursive call changes only the last argument, which then is what ends the recursion.
    walks_last: bool,
    /// The arguments that some rule leaves unbound.
    open: FxHashSet<usize>,
}

impl Lowering<'_> {
    pub(in crate::lower) fn plan_cuts(&mut self, all: &[(Head, Rule)]) -> Cuts {
        let mut cuts = Cuts::default();
        let with_cuts = all.iter().filter(|(_, rule)| !rule.cuts.is_empty());
        let files = FxHashSet::from_iter(with_cuts.map(|(_, rule)| rule.span.file));
        if files.is_empty() {
            return cuts;
        }
        let declared = self.declared_modes(files);
        let mut rules: FxHashMap<Signature, Vec<&Rule>> = FxHashMap::default();
        let mut open: FxHashMap<Signature, FxHashSet<usize>> = FxHashMap::default();
        for (head, rule) in all {
            let signature = self.program[head.predicate()].signature;
            rules.entry(signature).or_default().push(rule);
            for site in &rule.sites {
                let unbound = (0..site.args.len()).filter(|&at| site.is_bound[at] == Some(false));
                open.entry(site.callee).or_default().extend(unbound);
            }
        }
        let mut needs = Needs {
            program: self.program,
            rules: &rules,
            declared: &declared,
            known: FxHashMap::default(),
        };
        let mut callees = FxHashMap::default();
        for (&signature, &is_grammar) in &self.memory.with_cuts {
            let (Some(own), Some(id)) = (rules.get(&signature), self.program.find(signature))
            else {
                continue;
            };
            let lines = declared.get(&signature).cloned().unwrap_or_default();
            let with_cut = (0..own.len()).filter(|&at| !own[at].cuts.is_empty());
            if let Some(inputs) = lines.inputs().or((signature.arity == 0).then(Vec::new)) {
                for rule in with_cut.map(|at| own[at]) {
                    (cuts.commitments)
                        .insert(rule.span, commitment(self.store, rule, inputs.clone()));
                }
                callees.insert(signature, Callee::new(own, inputs, true));
                continue;
            }
            let places = needs.places(self.store, own);
            let evidence = Evidence {
                needed: places.needed(),
                ways: places.ways_to_call(),
                walks_last: own.iter().any(|rule| {
                    let others = &rule.head[..rule.head.len() - 1];
                    (rule.sites.iter())
                        .any(|it| it.callee == signature && it.args.starts_with(others))
                }),
                open: open.remove(&signature).unwrap_or_default(),
            };
            let mut inputs = Vec::from_iter(evidence.needed.iter().map(|path| path[0]));
            for at in with_cut {
                if let Some(commitment) = as_test(self.store, own[at], &mut needs) {
                    inputs.extend(&commitment.inputs);
                    cuts.commitments.insert(own[at].span, commitment);
                } else if !evidence.removes_nothing(self.store, own[at], &own[at + 1..]) {
                    let cause = Cause::CutWithoutModes {
                        line: evidence.mode_line(self.store, signature, own[at], is_grammar),
                        has_others: lines.is_in_the_way(),
                    };
                    cuts.refusals.push((id, own[at].cuts[0].span, cause));
                    break;
                }
            }
            callees.insert(signature, Callee::new(own, inputs, false));
        }
        for (head, rule) in all.iter().filter(|(_, rule)| !rule.sites.is_empty()) {
            let lines = declared.get(&self.program[head.predicate()].signature);
            let inputs = lines.and_then(|it| it.inputs()).unwrap_or_default();
            let warnings = calls::warnings(self.store, rule, &inputs, &callees);
            cuts.warnings.insert(rule.span, warnings);
        }
        cuts
    }
}

fn commitment(store: &Store, rule: &Rule, inputs: Vec<usize>) -> Commitment {
    let known = store.variables(&Vec::from_iter(inputs.iter().map(|&at| rule.head[at])));
    Commitment {
        choices: choices(store, rule, &known),
        inputs,
    }
}

/// The reading of a clause whose head has only distinct variables, and whose guard only tests them.
/// Before `fail` any guard does, as under `\+`.
fn as_test(store: &Store, rule: &Rule, needs: &mut Needs) -> Option<Commitment> {
    let head: Vec<_> = rule
        .head
        .iter()
        .map(|it| it.as_var())
        .collect::<Option<_>>()?;
    let in_guard = Formula::and(rule.guard().iter().cloned()).variables();
    let inputs = Vec::from_iter((0..head.len()).filter(|&at| in_guard.contains(&head[at])));
    let fails = rule.body.conjuncts().iter().any(Formula::is_failure);
    let only_tests = store.variables(&rule.head).len() == head.len()
        && (fails || inputs.iter().all(|&at| needs.is_tested(rule, head[at])));
    let commitment = only_tests.then(|| commitment(store, rule, inputs))?;
    commitment
        .choices
        .iter()
        .all(Vec::is_empty)
        .then_some(commitment)
}

impl Evidence {
    /// Whether the cuts of `rule` remove no answer in any mode that Prolog could run it in.
    fn removes_nothing(&self, store: &mut Store, rule: &Rule, later: &[&Rule]) -> bool {
        let is_determinate = |inputs: &Vec<Path>| {
            let parts = Vec::from_iter(inputs.iter().filter_map(|it| part(store, &rule.head, it)));
            choices(store, rule, &store.variables(&parts))
                .iter()
                .all(Vec::is_empty)
        };
        if !self.ways.iter().all(is_determinate) {
            return false;
        }
        let mut is_alone =
            |inputs: &[Path]| later.iter().all(|it| excludes(store, rule, it, inputs));
        if later.is_empty() || !self.ways[0].is_empty() {
            return self.ways.iter().all(|it| is_alone(it));
        }
        // Any argument could be the only input. With a guard there need be none at all.
        let mut candidates = (0..rule.head.len())
            .filter(|at| !self.open.contains(at))
            .peekable();
        match rule.guard().is_empty() && candidates.peek().is_some() {
            true => candidates.all(|at| is_alone(&[vec![at]])),
            false => is_alone(&[]),
        }
    }

    /// The likeliest directive. Outputs usually come last, and the arguments of a grammar rule are.
    fn mode_line(
        &self,
        store: &Store,
        signature: Signature,
        rule: &Rule,
        is_grammar: bool,
    ) -> String {
        let (arity, is_needed) = (rule.head.len(), |at| {
            self.needed.iter().any(|it| it[0] == at)
        });
        let is_choice = |head: &[Term]| head[0].is_ground() && !rule.guard().is_empty();
        let is_last =
            |at: usize| at + 1 == arity && !self.walks_last && (arity > 1 || is_choice(&rule.head));
        let is_output = |at: usize| {
            !is_needed(at)
                && (is_grammar || self.open.contains(&at) || self.open.is_empty() && is_last(at))
        };
        let signs = Vec::from_iter((0..arity).map(|at| if is_output(at) { "-" } else { "+" }));
        let mut pattern = String::new();
        write_atom(&mut pattern, store.name(signature.name));
        pattern.extend(["(", &signs.join(", "), ")"]);
        match signature.explicitly_negated {
            true => format!(":- mode(-{pattern})."),
            false => format!(":- mode {pattern}."),
        }
    }
}
