//! Why a part of the search was left out: infinitely many atoms were in play.

use super::leaves::Source;
use crate::load::Loaded;
use crate::program::PredId;
use crate::syntax::Diagnostic;

#[derive(Clone, Copy)]
pub enum Gap {
    /// As in `false :- not ab(X).`
    EveryValue(Source),
    /// As in `false :- not ab(_).`
    AnyValue(Source),
    /// As in `false :- ab(N), not ab(s(N)).` The set had this size when it was given up.
    Endless(PredId, usize),
}

impl Gap {
    pub fn describe(self, loaded: &Loaded) -> Diagnostic {
        let error = |verb: &str, id: PredId| {
            let name = loaded.program[id].signature.indicator(&loaded.store);
            let message = format!("a revision may {verb} infinitely many atoms of `{name}`");
            Diagnostic::error(message)
        };
        let bind = "bind its arguments, as by a predicate that lists their values";
        match self {
            Gap::EveryValue(Source { predicate, span }) => error("need", predicate)
                .at(span, "each of infinitely many values gives a contradiction")
                .note("only finite revisions are printed")
                .help(bind),
            Gap::AnyValue(Source { predicate, span }) => error("take any of", predicate)
                .at(span, "a contradiction rests on all of them being false")
                .note("revisions that take one of them may be missing")
                .help(bind),
            Gap::Endless(predicate, size) => error("need", predicate)
                .note(format!(
                    "a set was given up at {size} atoms, as each change led to a new contradiction"
                ))
                .help("--max-size N follows it up to N atoms"),
        }
    }
}
