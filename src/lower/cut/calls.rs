//! Warnings for the calls at which Prolog's cut could do something other than its reading.

use rustc_hash::FxHashMap;

use super::exclusion::{excludes, may_match};
use crate::lower::rule::{Rule, Site};
use crate::program::Signature;
use crate::syntax::Diagnostic;
use crate::term::{Store, Term};

/// A predicate with cuts.
pub struct Callee<'r> {
    rules: &'r [&'r Rule],
    inputs: Vec<usize>,
    /// If not, its cuts are such that no output can change the choice of a clause.
    has_modes: bool,
}

/// `inputs` are the declared ones of the calling `rule`.
pub fn warnings(
    store: &mut Store,
    rule: &Rule,
    inputs: &[usize],
    callees: &FxHashMap<Signature, Callee>,
) -> Vec<Diagnostic> {
    let given = store.variables(&Vec::from_iter(inputs.iter().map(|&at| rule.head[at])));
    let warning = |site: &Site| {
        let callee = callees.get(&site.callee)?;
        (0..site.args.len()).find_map(|at| {
            let is_given = site.args[at].as_var().is_some_and(|it| given.contains(&it));
            match (callee.inputs.contains(&at), is_given || site.is_bound[at]?) {
                (true, false) => callee.unbound_input(store, site, at),
                (false, true) if callee.has_modes => callee.bound_output(store, site, at),
                _ => None,
            }
        })
    };
    rule.sites.iter().filter_map(warning).collect()
}

impl<'r> Callee<'r> {
    pub fn new(rules: &'r [&'r Rule], inputs: Vec<usize>, has_modes: bool) -> Self {
        Callee {
            rules,
            inputs,
            has_modes,
        }
    }

    fn unbound_input(&self, store: &Store, site: &Site, at: usize) -> Option<Diagnostic> {
        let inputs = |rule: &Rule| Vec::from_iter(self.inputs.iter().map(|&at| rule.head[at]));
        let rule = (self.rules.iter()).find(|it| looks_at(store, it, it.head[at], &inputs(it)))?;
        let name = site.callee.indicator(store);
        let warning = Diagnostic::warning("Prolog could answer differently here")
            .at(
                site.span,
                format!(
                    "argument {} of `{name}` is an input, and has no value yet",
                    at + 1
                ),
            )
            .also(
                rule.cuts[0].span,
                "Prolog would stop at the first value that gets here",
            )
            .note("intneg answers for all values of an input");
        Some(warning.help("bind it in an earlier goal, or declare it an output with `-`"))
    }

    fn bound_output(&self, store: &mut Store, site: &Site, at: usize) -> Option<Diagnostic> {
        let paths = Vec::from_iter(self.inputs.iter().map(|&at| vec![at]));
        let arg = site.args[at];
        let rule = self.rules.iter().enumerate().find_map(|(number, rule)| {
            let mut later = self.rules[number + 1..].iter();
            let can_miss = looks_at(store, rule, rule.head[at], &rule.head)
                && !(arg.is_ground() && arg == rule.head[at])
                && (self.inputs.iter()).all(|&it| may_match(store, site.args[it], rule.head[it]));
            let takes_over = |other: &&Rule| {
                (site.args.iter().zip(&other.head)).all(|(&a, &b)| may_match(store, a, b))
                    && !other.body.conjuncts().iter().any(|it| it.is_failure())
                    && !excludes(store, rule, other, &paths)
            };
            (can_miss && later.any(takes_over)).then_some(rule)
        })?;
        let name = site.callee.indicator(store);
        let warning = Diagnostic::warning("Prolog could answer differently here")
            .at(
                site.span,
                format!("argument {} of `{name}` is an output, and is bound", at + 1),
            )
            .also(
                rule.cuts[0].span,
                "with another value there, Prolog would miss this cut and try a later clause",
            )
            .note("intneg chooses the clause first, and then unifies its outputs");
        Some(warning.help("pass a new variable, and unify it with `=` after the call"))
    }
}

/// Whether reaching the cut of `rule` can depend on the value of `arg`, which is among `args` of its head.
fn looks_at(store: &Store, rule: &Rule, arg: Term, args: &[Term]) -> bool {
    let is_constrained = |var| {
        let holders = args
            .iter()
            .filter(|&&it| store.variables(&[it]).contains(&var));
        holders.count() > 1 || rule.guard().iter().any(|it| it.variables().contains(&var))
    };
    !rule.cuts.is_empty() && arg.as_var().is_none_or(is_constrained)
}
