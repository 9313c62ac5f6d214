//! Endless streams of answers, against the ground queries of their small instances.
//!
//! A ground query on these programs is settled by its exact table, which shares no step with the
//! unfolding that makes the stream. Work is counted, so the tests need no clock.

use fastrand::Rng;

use super::{Answer, Stream};
use crate::budget::Budget;
use crate::constraint::{Relation, RowRef};
use crate::engine::{Event, Memo, Truth};
use crate::environment::seeds;
use crate::load::{Loaded, Loader, Target};
use crate::term::{Store, Term};
use crate::transform::Pass;

/// A stream is read for this much work or this many answers, and then until the small instances are
/// covered, which may take [`COVERING_FACTOR`] times the work.
const MOST_WORK: u64 = 200_000;
const MOST_ANSWERS: u32 = 60;
const COVERING_FACTOR: u64 = 200;
/// The size of the largest instances that are checked.
const LARGEST: usize = 5;

fn pick<'t>(rng: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[rng.usize(..choices.len())]
}

/// `p/2` and `q/2` take their first argument apart, and pass values around in the second, as a type
/// checker does. With `loops`, some rules call with the whole argument.
fn program(rng: &mut Rng, loops: bool) -> String {
    let mut text = "p(0, a).\nq(0, _).\n".to_owned();
    for _ in 0..rng.usize(3..8) {
        let (shape, parts) = match rng.u8(..8) {
            0 if loops => ("A", &["A"][..]),
            1 if loops => ("s(A)", &["A", "s(A)"][..]),
            0..4 => ("s(A)", &["A"][..]),
            _ => ("f(A, B)", &["A", "B"][..]),
        };
        let values = ["T", "T", "T", "U", "U", "a", "b", "A"];
        let head = pick(rng, &["T", "T", "T", "a", "b", "g(T)"]);
        let goal = |rng: &mut Rng| {
            let (name, part) = (pick(rng, &["p", "p", "q"]), pick(rng, parts));
            let value = pick(rng, &values);
            match rng.u8(..16) {
                0..9 => format!("{name}({part}, {value})"),
                9..12 => format!("not {name}({part}, {value})"),
                12 => format!("not {name}({part}, _)"),
                13 => format!("\\+ ({name}({part}, V), not q(A, V))"),
                _ => format!("dif(T, {})", pick(rng, &["U", "a", "A"])),
            }
        };
        let body: Vec<String> = (0..rng.usize(1..4)).map(|_| goal(rng)).collect();
        let name = pick(rng, &["p", "p", "q"]);
        text += &format!("{name}({shape}, {head}) :- {}.\n", body.join(", "));
    }
    text
}

fn load(text: &str) -> Loaded {
    let mut loader = Loader::new();
    loader.bytes("test.pl", text.into());
    loader.finish()
}

/// Every ground term over `0`, `z`, `s/1` and `f/2` of up to [`LARGEST`] symbols.
fn terms(store: &mut Store) -> Vec<Term> {
    let (s, f) = (store.symbol("s"), store.symbol("f"));
    let mut by_size = vec![Vec::new(), vec![store.int(0), store.atom("z")]];
    for size in 2..=LARGEST {
        let unary = by_size[size - 1].iter();
        let mut terms: Vec<Term> = unary.map(|&it| store.compound(s, &[it])).collect();
        for left in 1..size - 1 {
            for &x in &by_size[left] {
                let rights = by_size[size - 1 - left].iter();
                terms.extend(rights.map(|&y| store.compound(f, &[x, y])));
            }
        }
        by_size.push(terms);
    }
    by_size.concat()
}

/// A loop that builds terms can keep even a ground query from ending.
struct Undecided;

/// The truth value of one instance, which is none if it is false.
fn value(stream: &mut Stream, instance: Term) -> Result<Option<Truth>, Undecided> {
    let region = RowRef::unguarded(&[instance]).to_row();
    let mut search = (stream.engine).search_within(stream.query.predicate, region);
    let until = stream.engine.solver.meter.work() + MOST_WORK;
    while stream.engine.solver.meter.work() < until {
        match search.step(&mut stream.engine).unwrap() {
            Event::Answer(answer) => return Ok(Some(answer.truth)),
            Event::Complete => return Ok(None),
            Event::Working => {}
        }
    }
    Err(Undecided)
}

/// The instances of up to `small` symbols must be covered. Returns the number of answers.
fn check(program: &Loaded, goal: &str, small: u32) -> Result<u32, String> {
    let mut loaded = program.clone();
    let (query, instances) = (loaded.query(goal).unwrap(), terms(&mut loaded.store));
    let [mut oracle_memo, mut memo] = <[Memo; 2]>::default();
    let mut oracle = Stream::deducing(
        &mut loaded,
        &mut oracle_memo,
        query.clone(),
        Budget::default(),
    );
    let valued = |&instance: &Term| Some((instance, value(&mut oracle, instance).ok()?));
    let values: Vec<(Term, Option<Truth>)> = instances.iter().map_while(valued).collect();
    drop(oracle);

    let mut stream = Stream::deducing(&mut loaded, &mut memo, query, Budget::default());
    let mut missing: Vec<Term> = (values.iter().filter_map(|it| it.1.map(|_| it.0))).collect();
    let mut rows = Relation::new(1);
    loop {
        let (solver, count) = (&stream.engine.solver, rows.len());
        let work = solver.meter.work();
        match missing.first() {
            Some(&first)
                if solver.store.size(first) <= small && work > COVERING_FACTOR * MOST_WORK =>
            {
                return Err(format!(
                    "{} is not covered in time",
                    show(&mut stream, first)
                ));
            }
            Some(&first) if solver.store.size(first) <= small => {}
            _ if work > MOST_WORK || count >= MOST_ANSWERS => return Ok(count),
            _ => {}
        }
        let answer = match (
            stream.step().map_err(|_| "the search halted")?,
            missing.first(),
        ) {
            (Event::Answer(answer), _) => answer,
            (Event::Working, _) => continue,
            (Event::Complete, None) => return Ok(count),
            (Event::Complete, Some(&it)) => {
                return Err(format!("{} is missing", show(&mut stream, it)));
            }
        };
        if !rows.insert(answer.row.borrow()).1 {
            return Err("an answer came twice".to_owned());
        }
        for &(instance, right) in &values {
            let solver = &mut stream.engine.solver;
            if (solver.first_containing(&[instance], &mut rows, count..count + 1)).is_some() {
                if right != Some(answer.truth) {
                    let shown = show(&mut stream, instance);
                    return Err(format!("{shown} is {right:?}, and not {:?}", answer.truth));
                }
                missing.retain(|&other| other != instance);
            }
        }
    }
}

fn show(stream: &mut Stream, instance: Term) -> String {
    let (row, mut text) = (RowRef::unguarded(&[instance]).to_row(), String::new());
    stream
        .printer(&Answer::new(row, Truth::True))
        .goals(&mut text);
    text
}

fn check_random(loops: bool, small: u32, prepare: impl Fn(String) -> String) {
    let mut checked = 0;
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let text = program(&mut rng, loops);
        let loaded = load(&prepare(text.clone()));
        for atom in [
            "p(X, _)",
            pick(&mut rng, &["p(X, a)", "q(X, X)", "p(f(X, X), b)"]),
        ] {
            for goal in [atom.to_owned(), format!("not {atom}")] {
                let fail = |fault| panic!("% seed {seed}\n{text}?- {goal}.\n{fault}");
                checked += check(&loaded, &goal, small).unwrap_or_else(fail);
            }
        }
    }
    assert!(checked > 100, "only {checked} answers");
}

fn edited_dual(text: String) -> String {
    let dual = load(&text).print(Target::After(Pass::Forall)).unwrap();
    dual + "neg_p(_, _) :- fail.\nneg_q(_, _) :- fail.\n"
}

#[test]
fn streams_are_right_and_cover_the_small_instances() {
    check_random(true, 3, |text| text);
}

#[test]
fn so_are_those_of_an_edited_dual() {
    check_random(false, 3, edited_dual);
    // With loops its tables are far larger, and a small instance can take more work than a test has.
    check_random(true, 0, edited_dual);
}
