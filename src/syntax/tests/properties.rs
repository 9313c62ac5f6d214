use fastrand::Rng;

use super::{FILE, read_all};
use crate::syntax::priority::CLAUSE;
use crate::syntax::{OpKind, Operators, Reader, Sources, Writer, read_goal, write_full_stop};
use crate::term::{Store, Term, Var};

const NAMES: &[&str] = &[
    "a", "f", "-", "+", "\\", "*", "^", "**", "=", ",", ";", "|", ":-", "<-", "not", "\\+", "mod",
    "table", "from", "tnot", "$", "[]", "{}", "[|]", "", ".", "/*", "A b", "it's", "\n\u{1}", "é",
    "¬", "≠", "!", "#", "pre", "post", "++", "~", "x y",
];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn random_term(rng: &mut Rng, store: &mut Store, depth: u32, variables: &mut u32) -> Term {
    match rng.u32(..if depth == 0 { 7 } else { 24 }) {
        0 => {
            let var = rng.u32(..=*variables);
            *variables = (var + 1).max(*variables);
            Term::var(Var(var))
        }
        1 => store.int(pick(rng, &[0, 1, -1, i64::MIN])),
        2 => store.float(pick(rng, &[1.5, -0.0, 1e100, -1e-7, f64::INFINITY])),
        3 => store.string(pick(rng, NAMES)),
        4..7 => store.atom(pick(rng, NAMES)),
        _ => {
            let args: Vec<Term> = (0..pick(rng, &[1, 1, 2, 2, 2, 3]))
                .map(|_| random_term(rng, store, depth - 1, variables))
                .collect();
            let name = store.symbol(pick(rng, NAMES));
            store.compound(name, &args)
        }
    }
}

#[test]
fn writing_then_reading_is_the_identity() {
    let mut operators = Operators::default();
    for (priority, kind, name) in [
        (500, OpKind::Fy, "pre"),
        (200, OpKind::Xf, "post"),
        (1000, OpKind::Yf, "++"),
        (500, OpKind::Xfy, "~"),
        (300, OpKind::Xfx, "x y"),
        (300, OpKind::Fx, "x y"),
    ] {
        operators.define(priority, kind, name).unwrap();
    }
    let mut store = Store::default();
    for seed in 0..20_000 {
        let term = random_term(&mut Rng::with_seed(seed), &mut store, 3, &mut 0);
        let mut text = String::new();
        Writer::new(&store, &operators).write(&mut text, term, CLAUSE, |var, out| {
            out.push_str(&format!("V{}", var.0));
        });
        write_full_stop(&mut text);
        let read = read_goal(&text, FILE, &mut store, &operators);
        assert_eq!(read.map(|it| it.root.term), Ok(term), "seed {seed}: {text}");
    }
}

/// Facts with a few pieces of troublesome text put in at random places.
fn damaged_facts(seed: u64) -> String {
    const FACTS: &[&str] = &[
        "edge(12,ab).\n",
        "p(-0.5, né). ",
        "p. ",
        "'a b'(-3, [x, [], f('Y', \"s\")], 123456789012345678).\n",
        "table(not, - 1). % c.\n",
        "é(a) :- b. ",
    ];
    const PIECES: &[&str] = &[
        " ", ".", ". ", ",", "(", ")", "[", "]", "|", "'", "''", "\"", "`", "\\", "\\x2e\\", "0'",
        "0", "99", "e", "_", "X", "-", "%", "/*", "*/", "\n", "é", "\u{a0}", "¬", "’", ":-", "#",
    ];
    let rng = &mut Rng::with_seed(seed);
    let mut text: String = (0..3).map(|_| pick(rng, FACTS)).collect();
    for _ in 0..rng.u32(..4) {
        let place = text.floor_char_boundary(rng.usize(..=text.len()));
        text.insert_str(place, pick(rng, PIECES));
    }
    text
}

#[test]
fn the_shortcuts_agree_with_the_grammar() {
    let (mut store, operators) = (Store::default(), Operators::default());
    let (mut facts, mut heads) = (0, 0);
    for text in (0..10_000).map(damaged_facts) {
        let (mut reader, mut shortcut) = (Reader::new(&text, FILE), Reader::new(&text, FILE));
        while let Some(parsed) = reader.clause(&mut store, &operators) {
            let (start, parsed) = (shortcut.offset(), parsed.ok());
            if let Some(fact) = shortcut.fact(&mut store) {
                let read = (store.compound(fact.name, fact.args), fact.span);
                let expected = parsed.as_ref().map(|it| (it.root.term, it.span));
                assert_eq!(Some(read), expected, "{text}");
                facts += 1;
            }
            shortcut.seek(start);
            if let (Some(peeked), Some(parsed)) = (shortcut.peek_head(), &parsed) {
                let head = match store.functor(parsed.root.term).unwrap() {
                    (name, &[head, _]) if store.name(name) == ":-" => head,
                    _ => parsed.root.term,
                };
                let (name, args) = store.functor(head).unwrap();
                assert_eq!(peeked, (store.name(name).into(), args.len()), "{text}");
                heads += 1;
            }
            match (shortcut.skip_clause(), parsed) {
                (skipped, Some(parsed)) => assert_eq!(skipped, Some(parsed.span), "{text}"),
                _ => shortcut.seek(reader.offset()),
            }
        }
    }
    assert!(facts > 5_000 && heads > facts);
}

#[test]
fn every_error_has_a_place_and_can_be_shown() {
    for text in (0..5_000).map(damaged_facts) {
        let mut sources = Sources::default();
        sources.add("damaged.pl", text.as_str());
        let read = read_all(&text, &mut Store::default());
        for error in read.into_iter().filter_map(Result::err) {
            assert!(
                error.render(&sources, false).contains("damaged.pl:"),
                "{text}"
            );
        }
    }
}
