//! An explanation as a program without choices, in which the query can be proved and the proof shown.

use super::explanation::{Explanation, Hypothesis};
use crate::builtin::Builtin;
use crate::constraint::{Disequality, Terms};
use crate::program::{
    BuiltinCall, Clause, Goal, PredId, Program, Role, Signature, Span, first_variables,
};
use crate::term::{Store, Symbol, Term, Var};

impl Explanation {
    /// A copy of `program` in which the hypotheses hold, and all other abducible atoms are
    /// undefined, with the instance of the query that is then true. Each existential variable has
    /// its value from `constants`, unless conditions need a sample.
    pub fn suppose(
        &self,
        program: &Program,
        store: &mut Store,
        constants: &[Term],
    ) -> (Program, Terms) {
        let (mut supposed, constants) = (program.clone(), &mut constants.to_vec());
        for &(var, value) in &self.samples {
            constants[var.index()] = value;
        }
        let mut abducibles: Vec<PredId> = self.hypotheses.iter().map(|it| it.predicate).collect();
        abducibles.sort_unstable();
        abducibles.dedup();
        for id in abducibles {
            let arity = program[id].arity();
            let denied = supposed.declare(Signature::new(store.fresh_symbol(), arity));
            supposed[denied].role = Role::Helper;
            for hypothesis in self.hypotheses.iter().filter(|it| it.predicate == id) {
                let owner = if hypothesis.negated { denied } else { id };
                supposed[owner].add(hypothesis.to_clause(store, constants));
            }
            let head = first_variables(arity);
            let not_denied = Goal::literal(denied, true, head.clone(), Span::default());
            supposed[id].add(clause(store, head, [not_denied, Goal::Undefined]));
        }
        let fix = |&value| store.substitute(value, |var| constants[var.index()]);
        (supposed, self.row.args.iter().map(fix).collect())
    }
}

impl Hypothesis {
    /// The clause for the atoms that it is about.
    fn to_clause(&self, store: &mut Store, constants: &[Term]) -> Clause {
        let existential = constants.len() as u32;
        let fix = |store: &mut Store, term| {
            let value = |var: Var| constants.get(var.index()).copied();
            store.substitute(term, |var| {
                value(var).unwrap_or_else(|| Term::var(Var(var.0 - existential)))
            })
        };
        let head: Vec<Term> = self.args.iter().map(|&arg| fix(store, arg)).collect();
        let in_head = store.var_count_of(&head);
        let dif = |constraint: &Disequality| {
            let [left, right] = constraint.sides().map(|side| {
                let side = store.tuple(&side);
                fix(store, side)
            });
            Goal::Dif {
                universal: (in_head..store.var_count(right)).map(Var).collect(),
                left,
                right,
            }
        };
        let mut body: Vec<Goal> = self.constraints.iter().map(dif).collect();
        for &condition in &self.conditions {
            let condition = fix(store, condition);
            body.push(goal(store, condition, false));
        }
        clause(store, head, body)
    }
}

/// One of the goals that spell conditions, or its negation.
fn goal(store: &Store, term: Term, negated: bool) -> Goal {
    let (name, args) = store
        .functor(term)
        .map_or(("", &[][..]), |(name, args)| (store.name(name), args));
    let parts = args.iter().map(|&arg| goal(store, arg, negated));
    match (name, Builtin::named(name, args.len())) {
        (_, Some(builtin)) => Goal::Builtin(BuiltinCall {
            builtin,
            negated,
            args: args.to_vec(),
            span: Span::default(),
        }),
        ("\\+", _) => goal(store, args[0], !negated),
        ("\\=", _) => Goal::dif(Vec::new(), args[0], args[1]),
        (";" | "fail", _) => Goal::any(parts),
        _ => Goal::all(parts),
    }
}

fn clause(store: &Store, head: Vec<Term>, body: impl IntoIterator<Item = Goal>) -> Clause {
    let body = Goal::all(body);
    let count = (store.var_count_of(&head)).max(store.var_count_of(&body.terms()));
    Clause {
        head,
        body,
        names: vec![Symbol::ANONYMOUS; count as usize],
        span: Span::default(),
    }
}
