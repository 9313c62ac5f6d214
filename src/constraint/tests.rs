//! The set operations, compared with enumeration over a small universe.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::budget::Budget;
use crate::environment::seeds;
use crate::term::{Bindings, Store, Term, Value, Var};

/// A pair of terms and disequalities `(left, right)`, in which variables 3 and up are universal.
struct Described {
    args: Vec<Term>,
    difs: Vec<(Term, Term)>,
}

const UNIVERSAL: [Var; 2] = [Var(3), Var(4)];

fn random_term(rng: &mut Rng, store: &mut Store, leaves: &[Term], depth: u32) -> Term {
    if depth == 0 || rng.u8(..4) > 0 {
        return leaves[rng.usize(..leaves.len())];
    }
    let (name, arg) = (
        store.symbol("s"),
        random_term(rng, store, leaves, depth - 1),
    );
    store.compound(name, &[arg])
}

fn describe(rng: &mut Rng, store: &mut Store) -> Described {
    let mut leaves = vec![store.atom("a"), store.atom("b")];
    leaves.extend([0, 1, 0, 1].map(|n| Term::var(Var(n))));
    let args: Vec<Term> = (0..2)
        .map(|_| random_term(rng, store, &leaves, 1))
        .collect();
    let own: Vec<Term> = store.variables(&args).into_iter().map(Term::var).collect();
    leaves.truncate(2);
    leaves.extend(own.iter().copied().chain(UNIVERSAL.map(Term::var)));
    let count = if own.is_empty() { 0 } else { rng.usize(..4) };
    let difs = (0..count).map(|_| {
        let width = rng.usize(1..3);
        let left: Vec<Term> = (0..width).map(|_| own[rng.usize(..own.len())]).collect();
        let right: Vec<Term> = (0..width)
            .map(|_| random_term(rng, store, &leaves, 2))
            .collect();
        (store.tuple(&left), store.tuple(&right))
    });
    let difs = difs.collect();
    Described { args, difs }
}

fn universe(store: &mut Store) -> Vec<Term> {
    let mut terms: Vec<Term> = ["a", "b", "new1", "new2"]
        .map(|name| store.atom(name))
        .into();
    let s = store.symbol("s");
    for at in 0..8 {
        terms.push(store.compound(s, &[terms[at]]));
    }
    terms
}

type Pairs = BTreeSet<[Term; 2]>;

/// The pairs that a description holds, found by plain unification alone.
fn enumerate(store: &mut Store, described: &Described) -> Pairs {
    let universe = universe(store);
    let pairs = universe
        .iter()
        .flat_map(|&a| universe.iter().map(move |&b| [a, b]));
    let holds = |pair: &[Term; 2]| {
        let mut bindings = Bindings::default();
        bindings.allocate(16);
        let unify = |bindings: &mut Bindings, left, right| {
            bindings.unify(store, Value::new(left, 0), Value::new(right, 0))
        };
        (described.args.iter().zip(pair)).all(|(&arg, &value)| unify(&mut bindings, arg, value))
            && (described.difs.iter()).all(|&(l, r)| !unify(&mut bindings.clone(), l, r))
    };
    pairs.filter(holds).collect()
}

fn to_row(solver: &mut Solver, described: &Described) -> Option<Row> {
    solver.tentatively(|solver, start| {
        let base = solver.bindings.allocate(3);
        for &(left, right) in &described.difs {
            if let Some((subject, pattern)) = mismatch_of_dif(solver.store, &UNIVERSAL, left, right)
            {
                solver
                    .exclude(Value::new(subject, base), pattern)
                    .then_some(())?;
            }
        }
        Some(solver.freeze(&described.args, base, start))
    })
}

/// The pairs of a row, going by its printed disequalities.
fn instances(solver: &mut Solver, row: &Row) -> Pairs {
    let difs = solver.disequalities(row.borrow()).into_iter().map(|dif| {
        let (left, right): (Vec<Term>, Vec<Term>) = (dif.pairs.iter())
            .map(|&(var, term)| (Term::var(var), term))
            .unzip();
        (solver.store.tuple(&left), solver.store.tuple(&right))
    });
    let described = Described {
        difs: difs.collect(),
        args: row.args.to_vec(),
    };
    enumerate(solver.store, &described)
}

fn random_row(rng: &mut Rng, solver: &mut Solver) -> (Row, Pairs) {
    loop {
        let described = describe(rng, solver.store);
        let expected = enumerate(solver.store, &described);
        match to_row(solver, &described) {
            Some(row) => return (row, expected),
            None => assert!(expected.is_empty(), "a satisfiable row was refused"),
        }
    }
}

/// A few random rows and, half of the time, enough ground ones to make a set.
fn random_relation(rng: &mut Rng, solver: &mut Solver) -> (Relation, Pairs) {
    let (mut relation, mut pairs) = (Relation::new(2), Pairs::new());
    for _ in 0..rng.usize(..4) {
        let (row, instances) = random_row(rng, solver);
        relation.insert(row.borrow());
        pairs.extend(instances);
    }
    let universe = universe(solver.store);
    for _ in 0..rng.choice([0, 30]).unwrap() {
        let pair = [0, 1].map(|_| universe[rng.usize(..universe.len())]);
        relation.insert(RowRef::unguarded(&pair));
        pairs.insert(pair);
    }
    (relation, pairs)
}

fn for_each_seed(check: impl Fn(&mut Rng, &mut Solver)) {
    for seed in seeds(150) {
        let mut store = Store::default();
        println!("seed {seed}");
        check(
            &mut Rng::with_seed(seed),
            &mut Solver::new(&mut store, Budget::default()),
        );
    }
}

#[test]
fn normalising_keeps_the_instances() {
    for_each_seed(|rng, solver| {
        let (row, expected) = random_row(rng, solver);
        assert_eq!(instances(solver, &row), expected);
    });
}

#[test]
fn subtraction_leaves_disjoint_rows_with_the_right_instances() {
    for_each_seed(|rng, solver| {
        let (row, own) = random_row(rng, solver);
        let (mut relation, taken) = random_relation(rng, solver);
        let all = relation.all();
        let parts = solver
            .subtract(row.borrow(), 0..2, &mut relation, all.clone())
            .unwrap();
        let mut left: Vec<[Term; 2]> = parts.iter().flat_map(|p| instances(solver, p)).collect();
        left.sort();
        assert_eq!(left, own.difference(&taken).copied().collect::<Vec<_>>());
        assert_eq!(
            solver.covers(row.borrow(), &mut relation, all),
            Ok(parts.is_empty())
        );
    });
}

#[test]
fn subtracting_twice_is_intersection() {
    for_each_seed(|rng, solver| {
        let (row, own) = random_row(rng, solver);
        let (mut relation, other) = random_relation(rng, solver);
        let (all, mut outside) = (relation.all(), Relation::new(2));
        for part in solver
            .subtract(Row::any(2).borrow(), 0..2, &mut relation, all.clone())
            .unwrap()
        {
            outside.insert(part.borrow());
        }
        let range = outside.all();
        for parts in [
            solver
                .subtract(row.borrow(), 0..2, &mut outside, range)
                .unwrap(),
            solver
                .intersect(row.borrow(), 0..2, &mut relation, all)
                .unwrap(),
        ] {
            let found: Pairs = parts
                .iter()
                .flat_map(|part| instances(solver, part))
                .collect();
            assert_eq!(found, &own & &other);
        }
    });
}

#[test]
fn projection_keeps_the_values_that_have_a_partner() {
    for_each_seed(|rng, solver| {
        let (row, pairs) = random_row(rng, solver);
        let mut projected = Relation::new(1);
        projected.insert(solver.project(row.borrow(), 0..1).borrow());
        // The partner of a deeper value may lie outside the universe.
        for value in universe(solver.store).into_iter().take(8) {
            let found = solver.first_containing(&[value], &mut projected, 0..1);
            assert_eq!(found.is_some(), pairs.iter().any(|pair| pair[0] == value));
        }
    });
}

#[test]
fn widening_only_adds_instances_and_is_idempotent() {
    for_each_seed(|rng, solver| {
        let (row, pairs) = random_row(rng, solver);
        let call = Row::any(2).args;
        if let Some(wider) = solver.widen(row.borrow(), &call, 1) {
            assert!(instances(solver, &wider).is_superset(&pairs));
            assert_eq!(solver.widen(wider.borrow(), &call, 1), None);
        }
    });
}

#[test]
fn a_relation_with_removals_finds_what_a_list_does() {
    for seed in seeds(30) {
        let mut rng = Rng::with_seed(seed);
        let arity = rng.usize(1..=3);
        // Sparse values are hashed, and dense ones index an array.
        let (spread, range) = ([1, 1 << 16][rng.usize(..2)], [200, 14, 6][arity - 1]);
        let (mut relation, mut list) = (Relation::new(arity), Vec::<Terms>::new());
        for step in 0..1500 {
            let value = |_| Term::from_index(spread * rng.usize(..range));
            let mut row: Terms = (0..arity).map(value).collect();
            let is_growing = (step / 300 % 2 == 0) != (rng.u8(..8) == 0);
            if !is_growing {
                relation.remove(RowRef::unguarded(&row));
                list.retain(|other| *other != row);
            } else if relation.insert(RowRef::unguarded(&row)).1 {
                list.push(row.clone());
            }
            for cell in row.iter_mut().filter(|_| rng.bool()) {
                *cell = Term::var(Var(0));
            }
            let fits =
                |args: &&[Term]| args.iter().zip(&row).all(|(a, b)| a == b || !b.is_ground());
            let cursor = relation.candidates(&row, relation.all());
            let found = relation.drain(cursor).map(|at| relation.get(at).args);
            assert!(
                found
                    .filter(fits)
                    .eq(list.iter().map(|it| &it[..]).filter(fits)),
                "seed {seed}"
            );
        }
    }
}
