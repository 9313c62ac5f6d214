//! What the goals of a clause mean, for the checker.

use super::reading::{convert, evaluate};
use super::sets::{Set, Tree, fresh, tuple};
use crate::program::Goal;
use crate::term::{Store, Term};

pub fn variables(count: usize) -> Vec<Tree> {
    (0..count).map(|_| Tree::Var(fresh())).collect()
}

/// What `args` are, given the values of their clause's variables.
pub fn apply(store: &Store, args: &[Term], instance: &Set) -> Set {
    let value = |&arg: &Term| convert(store, arg, instance.term.args());
    instance.seen_as(tuple(args.iter().map(value).collect()))
}

/// The sets of leaves, by position, of which each is enough to make `goal` hold, or else fail.
pub fn alternatives(goal: &Goal, holds: bool, next: &mut usize) -> Vec<Vec<usize>> {
    match (goal, holds) {
        (Goal::Or(goals), true) | (Goal::And(goals), false) => goals
            .iter()
            .flat_map(|it| alternatives(it, holds, next))
            .collect(),
        (Goal::And(goals) | Goal::Or(goals), _) => goals.iter().fold(vec![vec![]], |all, goal| {
            let own = alternatives(goal, holds, next);
            let joined = |one: Vec<usize>| own.iter().map(move |it| [&one[..], it].concat());
            all.into_iter().flat_map(joined).collect()
        }),
        (Goal::Forall(_, goal), _) => alternatives(goal, holds, next),
        _ => vec![vec![std::mem::replace(next, *next + 1)]],
    }
}

/// Whether an equation, a disequality or arithmetic holds, or fails, throughout `case`.
pub fn primitive(store: &Store, goal: &Goal, case: &Set, holds: bool) -> Option<bool> {
    let (subject, passing, is_positive) = match goal {
        Goal::Unify(left, right) | Goal::Dif { left, right, .. } => {
            let any = Set::of(tuple(variables(case.term.args().len())));
            let mut values = any.clone();
            if let (Goal::Dif { universal, .. }, Tree::Node(_, args)) = (goal, &mut values.term) {
                universal
                    .iter()
                    .for_each(|var| args[var.index()] = Tree::Var(fresh()));
            }
            let sides = apply(store, &[*left, *right], &values).term;
            let equal = any.equating(&sides.args()[0], &sides.args()[1]);
            (
                case.clone(),
                Vec::from_iter(equal),
                matches!(goal, Goal::Unify(..)),
            )
        }
        Goal::Builtin(call) if !call.builtin.is_arithmetic() => {
            let args = apply(store, &call.args, case).term;
            let passing = on_atoms(call.builtin.name, args.args())?.into_iter();
            let passing = passing.map(|row| Set::of(tuple(row)));
            (case.seen_as(args), passing.collect(), !call.negated)
        }
        Goal::Builtin(call) => {
            let args = apply(store, &call.args, case).term;
            let number = |at: usize| evaluate(&args.args()[at]);
            let (at, numbers): (usize, Vec<i128>) = match call.builtin.name {
                "is" => (0, vec![number(1)?]),
                "between" => (2, (number(0)?..=number(1)?).collect()),
                "succ" => match number(0) {
                    Some(before) => (1, vec![before + 1]),
                    None => (
                        0,
                        Vec::from_iter(Some(number(1)? - 1).filter(|&it| it >= 0)),
                    ),
                },
                comparison => {
                    let order = number(0)?.cmp(&number(1)?);
                    let passes = match comparison {
                        "<" => order.is_lt(),
                        "=<" => order.is_le(),
                        ">" => order.is_gt(),
                        ">=" => order.is_ge(),
                        "=:=" => order.is_eq(),
                        _ => order.is_ne(),
                    };
                    return Some((passes != call.negated) == holds);
                }
            };
            let passing = numbers.into_iter().map(|it| Set::of(Tree::Int(it)));
            (
                case.seen_as(args.args()[at].clone()),
                passing.collect(),
                !call.negated,
            )
        }
        _ => return None,
    };
    Some(match holds == is_positive {
        true => subject.is_within(&passing),
        false => passing
            .iter()
            .all(|it| subject.meeting(&subject.term, it).is_none()),
    })
}

/// The solutions of the built-ins that the fixtures use on atoms.
fn on_atoms(builtin: &str, args: &[Tree]) -> Option<Vec<Vec<Tree>>> {
    let text = |at: usize| match &args[at] {
        Tree::Node(name, args) if args.is_empty() => Some(name.clone()),
        _ => None,
    };
    let atom = |text: &str| Tree::Node(text.into(), Vec::new());
    Some(match builtin {
        "@<" => Vec::from_iter((text(0)? < text(1)?).then(|| args.to_vec())),
        "atom_length" => vec![vec![args[0].clone(), Tree::Int(text(0)?.len() as i128)]],
        "atom_concat" => {
            let whole = text(2).or_else(|| Some(text(0)? + &text(1)?))?;
            let cut = |at| [&whole[..at], &whole[at..], &whole].map(atom).to_vec();
            (0..=whole.len()).map(cut).collect()
        }
        _ => return None,
    })
}

/// The numbers of the variables that a `forall` in `goal` binds.
pub fn quantified(goal: &Goal) -> Vec<usize> {
    match goal {
        Goal::And(goals) | Goal::Or(goals) => goals.iter().flat_map(quantified).collect(),
        Goal::Forall(bound, goal) => bound
            .iter()
            .map(|it| it.index())
            .chain(quantified(goal))
            .collect(),
        _ => Vec::new(),
    }
}
