//! Steps on a negative literal.
//!
//! `not p(X)` becomes "`X` is the head of none of these conjunctions", at first only `p(X)`. A step
//! inside one of them replaces it by its cases. Where a case puts a term in its head, the values of
//! `X` are split. Where its literals are independent, each gives a case in which it alone fails.

use super::cases::outside;
use super::conjunction::Live;
use super::parts::{Part, independent};
use super::resolution::{match_head, resolve};
use super::split::split;
use super::{Cases, Conjunction, Kind, Literal, Outcome, Unfolder};
use crate::budget::Limit;
use crate::constraint::{Row, Terms};
use crate::term::{Store, Term};

/// Steps recurse over nested negations, so a deeper one is left to the tables.
const MAX_NESTING: usize = 32;

/// The literals that say that `variables` are the head of none of the `alternatives`. Those that
/// put a term there stay together, so that one split serves them all.
fn separate(variables: &[Term], alternatives: Vec<Conjunction>) -> Vec<Literal> {
    let (open, shaped): (Vec<_>, Vec<_>) =
        (alternatives.into_iter()).partition(Conjunction::has_open_head);
    let groups = (open.into_iter().map(|it| vec![it])).chain([shaped]);
    let groups = groups.filter(|group| !group.is_empty());
    groups.map(|it| Literal::none_of(variables, it)).collect()
}

fn variables_of(store: &Store, args: &[Term]) -> Terms {
    store.variables(args).into_iter().map(Term::var).collect()
}

impl Unfolder<'_, '_> {
    pub(super) fn open_negation(&mut self, goals: &Conjunction, at: usize) -> Conjunction {
        let mut call = goals.literals[at].clone();
        if let Kind::Call { negated, .. } = &mut call.kind {
            *negated = false;
        }
        let variables = variables_of(self.solver.store, &call.args);
        let alternative = self.solver.tentatively(|solver, start| {
            let base = solver.bindings.allocate(goals.var_count);
            let literals = [(&call, base)].into_iter();
            Conjunction::freeze(solver, Live { base, start }, &variables, literals)
        });
        let mut opened = goals.replacing(at, [Literal::none_of(&variables, vec![alternative])]);
        // The other literals may come back unchanged by way of this negation, and that is no circle.
        for literal in &mut opened.literals {
            if let Kind::Call { ancestors, .. } = &mut literal.kind {
                *ancestors = ancestors.across_negation();
            }
        }
        opened
    }

    /// Whether nothing can be done but to tell the values of the arguments apart.
    pub(super) fn needs_split(&self, args: &[Term], alternatives: &[Conjunction]) -> bool {
        !alternatives.iter().any(Conjunction::has_open_head)
            && variables_of(self.solver.store, args)[..] == *args
    }

    pub(super) fn deny(
        &mut self,
        goals: &Conjunction,
        at: usize,
        alternatives: &[Conjunction],
    ) -> Result<Outcome, Limit> {
        let args = &goals.literals[at].args;
        let variables = variables_of(self.solver.store, args);
        if let ([only], true) = (alternatives, variables == *args)
            && only.has_open_head()
        {
            return self.refute(goals, at, only);
        }
        let possible = self.instantiate(goals, args, &variables, alternatives)?;
        if variables == *args && !possible.is_empty() && self.needs_split(args, &possible) {
            return Ok(split(self.solver, goals, at, &possible)?.into());
        }
        Ok(vec![goals.replacing(at, separate(&variables, possible))].into())
    }

    /// The alternatives that `args` can match, with the `variables` of those as their head.
    fn instantiate(
        &mut self,
        goals: &Conjunction,
        args: &Terms,
        variables: &Terms,
        alternatives: &[Conjunction],
    ) -> Result<Vec<Conjunction>, Limit> {
        goals.live(self.solver, |solver, Live { base, .. }| {
            let mut possible = Vec::new();
            for alternative in alternatives {
                solver.meter.tick()?;
                possible.extend(solver.tentatively(|solver, start| {
                    let own = match_head(solver, args, base, alternative)?;
                    let literals = alternative.literals.iter().map(|literal| (literal, own));
                    let live = Live { base, start };
                    let mut instance = Conjunction::freeze(solver, live, variables, literals);
                    instance.is_conditional = alternative.is_conditional;
                    if args != variables {
                        instance.forget_ancestors();
                    }
                    Some(instance)
                }));
            }
            Ok(possible)
        })
    }

    /// Takes a step towards the failure of `denied`, the one alternative of the literal.
    fn refute(
        &mut self,
        goals: &Conjunction,
        at: usize,
        denied: &Conjunction,
    ) -> Result<Outcome, Limit> {
        let args = &goals.literals[at].args;
        let (parts, guard) = independent(self.solver, denied);
        let is_alone = parts.len() == 1 && guard.is_none() && !denied.is_conditional;
        let mut cases = Vec::new();
        if !guard.is_none() {
            let kept = Row {
                guard,
                ..Row::any(args.len())
            };
            cases = outside(
                self.solver,
                &goals.replacing(at, []),
                args,
                [kept].into_iter(),
            )?;
        }
        for Part {
            columns,
            goals: part,
        } in parts
        {
            let args: Terms = columns.into_iter().map(|column| args[column]).collect();
            match self.affirm(goals, at, &args, &part)? {
                Some(affirmed) => cases.extend(affirmed),
                None if is_alone => return self.step_inside(goals, at, &args, &part),
                None => cases.push(goals.replacing(at, [Literal::none_of(&args, vec![part])])),
            }
        }
        if denied.is_conditional {
            let is_conditional = true;
            cases.push(Conjunction {
                is_conditional,
                ..goals.replacing(at, [])
            });
        }
        Ok(cases.into())
    }

    /// If `part` is one literal without local variables whose negation is a positive goal, the cases
    /// in which that holds.
    fn affirm(
        &mut self,
        goals: &Conjunction,
        at: usize,
        args: &[Term],
        part: &Conjunction,
    ) -> Result<Option<Vec<Conjunction>>, Limit> {
        let ([literal], true) = (&part.literals[..], part.var_count as usize == args.len()) else {
            return Ok(None);
        };
        let mut literal = literal.clone();
        match &mut literal.kind {
            Kind::Call { negated: false, .. } | Kind::Rows(..) => return Ok(None),
            Kind::Call { negated, .. } | Kind::Builtin { negated, .. } => *negated = !*negated,
            Kind::NoneOf(_) => {}
        }
        for arg in &mut literal.args {
            *arg = self.solver.store.substitute(*arg, |var| args[var.index()]);
        }
        let case = goals.replacing(at, [literal]);
        Ok(Some(match &case.literals[at].kind {
            Kind::NoneOf(alternatives) => resolve(self.solver, &case, at, &alternatives[..])?,
            _ => vec![case],
        }))
    }

    fn step_inside(
        &mut self,
        goals: &Conjunction,
        at: usize,
        args: &[Term],
        denied: &Conjunction,
    ) -> Result<Outcome, Limit> {
        if self.nesting == MAX_NESTING {
            return Ok(Outcome::Loop);
        }
        self.nesting += 1;
        let stepped = self.step(denied);
        self.nesting -= 1;
        let (cases, taken) = match stepped? {
            (Outcome::Cases(cases), taken) => (cases.all, taken),
            (other, _) => return Ok(other),
        };
        let will_split = !cases.iter().all(Conjunction::has_open_head);
        let rest = taken.filter(|_| will_split && self.nesting == 0);
        // The other literals may fail whatever the one that was taken says. Looking for that finds
        // a fault in the right branch of a tree without choosing a left one.
        let shortcut = rest
            .map(|taken| denied.replacing(taken, []))
            .filter(|rest| {
                rest.literals.iter().any(|literal| {
                    !matches!(literal.kind, Kind::Builtin { .. })
                        && literal.mentions_first(self.solver.store, args.len() as u32)
                })
            });
        Ok(Outcome::Cases(Cases {
            all: vec![goals.replacing(at, separate(args, cases))],
            shortcut: shortcut.map(|rest| goals.replacing(at, separate(args, vec![rest]))),
        }))
    }
}
