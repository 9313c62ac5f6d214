//! The modes that `:- mode` directives and PlDoc lines declare.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtin::Mode;
use crate::lower::lowering::Lowering;
use crate::program::{FileId, Signature};
use crate::syntax::{DocLine, doc_lines};
use crate::term::{Store, Term};

/// What one line says. With a `?`, or a sign that is unknown, that is nothing.
type Line = Option<Vec<Mode>>;

#[derive(Clone, Default)]
pub struct Declared {
    directives: Vec<Line>,
    comments: Vec<Line>,
}

impl Declared {
    /// The positions of the inputs, if the lines agree. A directive settles what comments leave open.
    pub fn inputs(&self) -> Option<Vec<usize>> {
        let comments =
            (self.comments.iter()).filter(|it| it.is_some() || self.directives.is_empty());
        let mut lines = self.directives.iter().chain(comments);
        let first = lines.next()?;
        let modes = first.as_ref().filter(|_| lines.all(|it| it == first))?;
        Some(Vec::from_iter(
            (0..modes.len()).filter(|&at| modes[at] == Mode::In),
        ))
    }

    /// Whether a further line would not be enough.
    pub fn is_in_the_way(&self) -> bool {
        !self.directives.is_empty() || self.comments.iter().any(Option::is_some)
    }
}

fn mode(sign: &str) -> Option<Mode> {
    match sign {
        "+" | "++" | "@" => Some(Mode::In),
        "-" | "--" => Some(Mode::Out),
        _ => None,
    }
}

/// The predicate and the modes of `p(+, -)`, which may have names or types as in `p(+List, -int)`.
fn pattern(store: &Store, term: Term) -> Option<(Signature, Line)> {
    let (explicitly_negated, (name, args)) = match store.functor(term)? {
        (sign, &[atom]) if store.name(sign) == "-" => (true, store.functor(atom)?),
        plain => (false, plain),
    };
    let signature = Signature {
        explicitly_negated,
        ..Signature::new(name, args.len())
    };
    let mode_of = |&arg: &Term| match store.functor(arg)? {
        (sign, [] | [_]) => mode(store.name(sign)),
        _ => None,
    };
    Some((signature, args.iter().map(mode_of).collect()))
}

impl Lowering<'_> {
    /// Takes an item of a `mode` directive. Other systems have other forms, which say nothing here.
    pub fn declare_modes(&mut self, item: Term) {
        if let Some((signature, line)) = pattern(self.store, item) {
            let declared = self.memory.modes.entry(signature).or_default();
            declared.directives.push(line);
        }
    }

    /// The directives, and the PlDoc lines of these files.
    pub(super) fn declared_modes(
        &self,
        files: FxHashSet<FileId>,
    ) -> FxHashMap<Signature, Declared> {
        let mut all = self.memory.modes.clone();
        for line in files
            .into_iter()
            .flat_map(|it| doc_lines(self.sources.text(it)))
        {
            let DocLine {
                name,
                signs,
                is_grammar,
            } = line;
            let mut modes = Vec::from_iter(signs.iter().map(|sign| mode(sign)));
            if is_grammar {
                modes.extend([Some(Mode::In), Some(Mode::Out)]);
            }
            if let Some(name) = self.store.find_symbol(&name) {
                let declared = all.entry(Signature::new(name, modes.len())).or_default();
                declared.comments.push(modes.into_iter().collect());
            }
        }
        all
    }
}
