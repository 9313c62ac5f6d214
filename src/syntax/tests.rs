use super::*;
use crate::program::FileId;
use crate::term::Store;
#[test]
fn smoke() {
    let text = "p(X, 'a b', [1,-2|T]) :- not q(X), \\+ (a ; b -> c), X is -(1) + 2*3 - -4, T = \"s\".\n e(1,f(x)). ¬a ← b.";
    let (mut store, ops) = (Store::default(), Operators::default());
    let mut reader = Reader::new(text, FileId(0));
    let mut out = String::new();
    while let Some(p) = reader.clause(&mut store, &ops) {
        let p = p.unwrap();
        Writer::new(&store, &ops).write(&mut out, p.root.term, 1200, |v, o| {
            o.push_str(store.name(p.names[v.index()]))
        });
        out.push('\n');
    }
    assert_eq!(
        out,
        "p(X, 'a b', [1, -2|T]) :- not q(X), \\+ (a ; b -> c), X is -(1)+2*3-(-4), T = \"s\"\ne(1, f(x))\nnot a <- b\n"
    );
}
