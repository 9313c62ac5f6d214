//! Files as editors save them, and files damaged at random.

use std::fs;
use std::time::Duration;

use intneg::{Form, Limits, Program};

use crate::language::answers;

/// A fixture, a goal and its answers.
const FIXTURES: [(&str, &str, &str); 3] = [
    (
        include_str!("../../fixtures/language/with_main.pl"),
        "not reaches(a, X)",
        r"X \= b, X \= c.",
    ),
    (
        include_str!("../../fixtures/language/staff.pl"),
        "outsider(X)",
        r"X \= bob, X \= cy.",
    ),
    (
        include_str!("../../fixtures/language/menu.pl"),
        "phrase(order(Dish), [a, Dish]), vegan(Dish)",
        "Dish = 'Gemüse'. Dish = purée.",
    ),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants(text: &str) -> [(&'static str, Vec<u8>); 10] {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    [
        ("UTF-8", text.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        (
            "UTF-16LE with a mark and CRLF",
            utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes),
        ),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        (
            "Latin-1",
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        ),
        ("CRLF", crlf.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").into()),
    ]
}

#[test]
fn saved_variants_give_the_same_answers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.pl");
    for (text, goal, expected) in FIXTURES {
        for (variant, bytes) in variants(text) {
            fs::write(&path, bytes).unwrap();
            let program =
                Program::load([&path]).unwrap_or_else(|error| panic!("{variant}: {error}"));
            assert_eq!(answers(&program, goal), expected, "{variant}");
        }
    }
}

/// Pieces of syntax, separated by spaces.
const PIECES: &str = r#"( ) [ ] { } | , ; . :- --> -> \+ not - = \= is < _ X Y "s" ' 0 1.5 ! : neg_ forall(X,
    call( maplist( phrase( fA( true false undefined dynamic abducible /1 % ≠ member(X,Y)"#;

/// Deletes, inserts or replaces a few tokens.
fn mutate(text: &str, random: &mut fastrand::Rng) -> String {
    let code: Vec<&str> = text
        .lines()
        .filter(|line| !line.starts_with(['%', '#']))
        .collect();
    let code = code.join("\n");
    let words = code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    let split = words
        .flat_map(|word| <[&str; 2]>::from(word.split_at(word.char_indices().last().unwrap().0)));
    let mut tokens: Vec<&str> = split.filter(|token| !token.is_empty()).collect();
    let pieces: Vec<&str> = PIECES.split_whitespace().collect();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..tokens.len());
        let is_word = |token: &&&str| token.starts_with(char::is_alphabetic);
        let words: Vec<&str> = tokens.iter().filter(is_word).copied().collect();
        match random.u8(..4) {
            0 => _ = tokens.remove(at),
            1 => tokens.insert(at, pieces[random.usize(..pieces.len())]),
            _ if is_word(&&tokens[at]) => tokens[at] = words[random.usize(..words.len())],
            _ => {}
        }
    }
    tokens.concat()
}

#[test]
fn a_mutated_program_is_refused_or_gives_a_dual_that_runs() {
    let (mut refused, mut accepted) = (0, 0);
    for seed in 0..600 {
        let (text, goal, _) = FIXTURES[seed % FIXTURES.len()];
        let text = mutate(text, &mut fastrand::Rng::with_seed(seed as u64));
        let Ok(source) = Program::parse(&text) else {
            refused += 1;
            continue;
        };
        accepted += 1;
        let printed = source
            .print(Form::Dual)
            .unwrap_or_else(|error| panic!("{text}\n{error}"));
        let dual = Program::parse(&printed).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let results = [source, dual].map(|program| {
            let limits = Limits::default().time(Duration::from_millis(200));
            let found = program.query(goal, limits).ok()?.take(20);
            found
                .collect::<Result<Vec<_>, _>>()
                .ok()
                .map(|it| it.is_empty())
        });
        if let [Some(source), Some(dual)] = results {
            assert_eq!(source, dual, "{text}");
        }
    }
    assert!(
        refused > 100 && accepted > 100,
        "{refused} refused, {accepted} accepted"
    );
}
