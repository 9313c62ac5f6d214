use super::{FILE, read_all, rewritten};
use crate::syntax::mistake::NESTING_LIMIT;
use crate::syntax::{DoubleQuotes, OpKind, Operators, Reader, Sources, read_goal};
use crate::term::{Store, Symbol};

#[test]
fn terms_are_written_as_people_write_them() {
    for text in [
        "p(X, 'a b', [1, -2|T]) :- not q(X), \\+ (a ; b -> c), T = \"s\"",
        "X is -(1)+2*(3-Y)-(-4) mod 2",
        "-p(X) <- not -q, not not r, not (a, b)",
        "f(-(a+b), - -a, -a^2, (-a)^2, -, (a :- b), (a, b), {a, b})",
        "from(table, as(a, b), table(c), export(d))",
        "f('it\\'s', '\\n', '', [], {}, 'X', é, '¬', 1.0e100, -0.0)",
    ] {
        assert_eq!(rewritten(text, &Operators::default()), text);
    }
}

#[test]
fn the_notation_of_papers_and_other_systems_is_read() {
    for (text, meaning) in [
        ("p ← ¬q, ¬(a, b), X≠Y", "p <- not q, not (a, b), X ≠ Y"),
        ("←p", "<- p"),
        ("not from ; b", "not (from) ; b"),
        ("X = \\+ a, b", "X = (\\+ a), b"),
        ("[export-3, table-a]", "[(export)-3, (table)-a]"),
        (":- abducible -p/1", ":- abducible(-p/1)"),
        (
            ":- import a/1, b/2 from m",
            ":- import(from((a/1, b/2), m))",
        ),
        ("#include 'a.pl'", ":- include('a.pl')"),
        ("p(a,\u{a0}b)", "p(a, b)"),
    ] {
        assert_eq!(rewritten(text, &Operators::default()), meaning);
    }
}

#[test]
fn operators_can_be_added_and_removed() {
    let mut operators = Operators::default();
    operators.define(700, OpKind::Xfx, "likes").unwrap();
    operators.define(0, OpKind::Yfx, "+").unwrap();
    assert_eq!(
        rewritten("likes(a, +(1, 2))", &operators),
        "a likes +(1, 2)"
    );
    assert!(operators.define(700, OpKind::Xfx, ",").is_err());
    assert!(operators.define(1201, OpKind::Xfx, "a").is_err());
}

#[test]
fn subterms_and_variables_know_their_places() {
    let (text, mut store) = (" p(X, _, [a, X]) :- (q(_)). ", Store::default());
    let parsed = read_all(text, &mut store).remove(0).unwrap();
    let at = |span: crate::program::Span| &text[span.start as usize..span.end as usize];
    let &[head, body] = parsed.args(parsed.root) else {
        panic!("a rule has two sides");
    };
    let list = parsed.args(head)[2];
    let spans = [parsed.span, body.span, list.span, parsed.args(list)[1].span];
    assert_eq!(spans.map(at), [text.trim(), "(q(_))", "[a, X]", "X]"]);
    let numbers: Vec<_> = parsed.occurrences.iter().map(|(var, _)| var.0).collect();
    assert_eq!(numbers, [0, 1, 0, 2]);
    assert_eq!(parsed.names[1..], [Symbol::ANONYMOUS; 2]);
}

#[test]
fn double_quotes_follow_the_flag() {
    let (mut store, operators) = (Store::default(), Operators::default());
    for (flag, meaning) in [
        (DoubleQuotes::Codes, "p([97, 98])"),
        (DoubleQuotes::Chars, "p([a, b])"),
        (DoubleQuotes::Atom, "p(ab)"),
    ] {
        let mut reader = Reader::new("p(\"ab\").", FILE);
        reader.set_double_quotes(flag);
        assert!(reader.fact(&mut store).is_none());
        let read = reader.clause(&mut store, &operators).unwrap().unwrap();
        let meant = read_goal(meaning, FILE, &mut store, &operators).unwrap();
        assert_eq!(read.root.term, meant.root.term);
    }
}

#[test]
fn files_are_decoded_however_they_were_saved() {
    let text = "p(é).\nq.\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    let marked = format!("\u{feff}{text}");
    let mut sources = Sources::default();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        b"p(\xe9).\r\nq.\r".to_vec(),
    ] {
        let file = sources.add_bytes("saved.pl", bytes).unwrap();
        assert_eq!(sources.text(file), text);
    }
    assert!(sources.add_bytes("a.out", b"\x7fELF\0\0".to_vec()).is_err());
    let script = read_all("#!/usr/bin/env intneg\np.", &mut Store::default());
    assert!(matches!(script[..], [Ok(_)]));
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let nested = |depth| format!("{}0{}", "s(".repeat(depth), ")".repeat(depth));
    let long = |separator| vec!["a"; 2 * NESTING_LIMIT].join(separator);
    let list = format!("[{}]", long(", "));
    for text in [
        nested(NESTING_LIMIT),
        long(", "),
        long(" ; "),
        long("+"),
        list,
    ] {
        assert!(rewritten(&text, &Operators::default()) == text);
    }
    for text in [nested(NESTING_LIMIT + 1), "not ".repeat(2 * NESTING_LIMIT)] {
        let read = read_all(&format!("{text}. p."), &mut Store::default());
        assert!(matches!(&read[..], [Err(error), Ok(_)] if error.message.contains("too deeply")));
    }
}
