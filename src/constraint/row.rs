//! Stored tuples and their guards.

use smallvec::SmallVec;

use crate::term::{Store, Symbol, Term, Var};

pub type Terms = SmallVec<[Term; 4]>;

/// A conjunction of normalised disequalities and of conditions on the variables of a row, hash-consed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard(pub(super) Term);

/// One conjunct of a [`Guard`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Mismatch {
    /// A tuple of distinct variables of the row.
    pub subject: Term,
    pub excluded: Excluded,
}

/// What a subject must not match.
#[derive(Clone, Copy, Debug)]
pub(super) enum Excluded {
    /// A tuple whose variables are its own.
    Pattern(Term),
    /// Every row of one of the solver's ground sets. The negation of a million facts is one of
    /// these, and testing a value against it is one lookup.
    Set(usize),
    /// What fails the conditions in one of the solver's numeric sets. A row has one such conjunct at
    /// most, and it has the sense [`Sense::Inside`].
    Conditions(usize, Sense),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sense {
    Inside,
    Outside,
    /// Inside, but only for as long as none of its variables is bound.
    Provisional,
}

impl Mismatch {
    pub fn pack(self, store: &mut Store) -> Term {
        let excluded = match self.excluded {
            Excluded::Pattern(pattern) => pattern,
            Excluded::Set(set) => Term::from_index(set),
            Excluded::Conditions(set, sense) => {
                let [set, sense] = [set, sense as usize].map(Term::from_index);
                return store.tuple(&[self.subject, set, sense]);
            }
        };
        store.tuple(&[self.subject, excluded])
    }

    fn unpack(store: &Store, packed: Term) -> Mismatch {
        let parts = store.args(packed);
        let excluded = match parts.get(2) {
            None if parts[1].is_compound() => Excluded::Pattern(parts[1]),
            None => Excluded::Set(parts[1].to_index()),
            Some(sense) => {
                let senses = [Sense::Inside, Sense::Outside, Sense::Provisional];
                Excluded::Conditions(parts[1].to_index(), senses[sense.to_index()])
            }
        };
        Mismatch {
            subject: parts[0],
            excluded,
        }
    }
}

impl Guard {
    pub const NONE: Guard = Guard(Term::NIL);
    /// Marks the place of a row that has left its relation.
    pub(super) const REMOVED: Guard = Guard(Term::atom(Symbol::TUPLE));

    pub fn is_none(self) -> bool {
        self == Guard::NONE
    }

    pub(super) fn of(store: &mut Store, mut packed: Vec<Term>) -> Guard {
        packed.sort_unstable();
        packed.dedup();
        match packed.is_empty() {
            true => Guard::NONE,
            false => Guard(store.tuple(&packed)),
        }
    }

    /// For each of its disequalities, the variables that it is about.
    pub fn subjects(self, store: &Store) -> impl ExactSizeIterator<Item = &[Term]> {
        let packed = store.args(self.0).iter();
        packed.map(|&one| store.args(Mismatch::unpack(store, one).subject))
    }

    /// The disequalities that are about the first `count` variables only, and the others.
    pub fn partition(self, store: &mut Store, count: u32) -> [Guard; 2] {
        let is_within =
            |&one: &Term| store.var_count(Mismatch::unpack(store, one).subject) <= count;
        let packed = store.args(self.0).iter().copied();
        let parts: (Vec<Term>, Vec<Term>) = packed.partition(is_within);
        <[_; 2]>::from(parts).map(|packed| Guard::of(store, packed))
    }

    /// The same without its `n`th disequality.
    pub fn without(self, store: &mut Store, n: usize) -> Guard {
        let mut packed = store.args(self.0).to_vec();
        packed.remove(n);
        Guard::of(store, packed)
    }

    #[inline]
    pub fn has_conditions(self, store: &Store) -> bool {
        !self.is_none() && self.conditions(store).is_some()
    }

    /// The subject of its conditions, and their set.
    pub(super) fn conditions(self, store: &Store) -> Option<(Term, usize)> {
        store
            .args(self.0)
            .iter()
            .find_map(|&one| match Mismatch::unpack(store, one) {
                Mismatch {
                    subject,
                    excluded: Excluded::Conditions(set, _),
                } => Some((subject, set)),
                _ => None,
            })
    }

    /// The same disequalities, with other conditions or none.
    pub fn with_conditions(self, store: &mut Store, conditions: Option<Term>) -> Guard {
        let is_disequality = |&one: &Term| {
            !matches!(
                Mismatch::unpack(store, one).excluded,
                Excluded::Conditions(..)
            )
        };
        let packed = store
            .args(self.0)
            .iter()
            .copied()
            .filter(is_disequality)
            .chain(conditions)
            .collect();
        Guard::of(store, packed)
    }

    /// The same, but its conditions lapse once one of their variables is bound.
    pub fn provisional(self, store: &mut Store) -> Guard {
        let conditions = self.conditions(store).map(|(subject, set)| {
            let excluded = Excluded::Conditions(set, Sense::Provisional);
            Mismatch { subject, excluded }.pack(store)
        });
        self.with_conditions(store, conditions)
    }

    pub(super) fn mismatches(self, store: &Store) -> Vec<Mismatch> {
        let packed = store.args(self.0).iter();
        packed.map(|&one| Mismatch::unpack(store, one)).collect()
    }
}

/// A nonempty set of ground tuples. Its variables are numbered in order of first occurrence, and
/// the guard mentions no others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub args: Terms,
    pub guard: Guard,
}

/// A borrowed [`Row`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowRef<'a> {
    pub args: &'a [Term],
    pub guard: Guard,
}

impl Row {
    /// Every instance of these terms, whose variables are numbered in order of first occurrence.
    pub fn of(args: &[Term]) -> Row {
        RowRef::unguarded(args).to_row()
    }

    /// Every tuple that has these ground terms in their columns.
    pub fn binding(columns: impl Iterator<Item = Option<Term>>) -> Row {
        let mut unused = (0..).map(Var).map(Term::var);
        Row {
            args: columns
                .filter_map(|it| it.or_else(|| unused.next()))
                .collect(),
            guard: Guard::NONE,
        }
    }

    /// Every tuple of this length.
    pub fn any(arity: usize) -> Row {
        let variables = (0..arity as u32).map(|number| Term::var(Var(number)));
        Row {
            args: variables.collect(),
            guard: Guard::NONE,
        }
    }

    #[inline]
    pub fn borrow(&self) -> RowRef<'_> {
        RowRef {
            args: &self.args,
            guard: self.guard,
        }
    }
}

impl<'a> RowRef<'a> {
    #[inline]
    pub fn unguarded(args: &'a [Term]) -> RowRef<'a> {
        RowRef {
            args,
            guard: Guard::NONE,
        }
    }

    #[inline]
    pub fn is_ground(self) -> bool {
        self.args.iter().all(|arg| arg.is_ground())
    }

    pub fn to_row(self) -> Row {
        Row {
            args: Terms::from_slice(self.args),
            guard: self.guard,
        }
    }
}
