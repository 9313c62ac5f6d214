//! The names of an answer's variables.

use crate::term::{Store, Symbol, Term, Var};

#[derive(Clone, Copy)]
enum Name {
    /// The variable is the whole value of this variable of the query.
    Query(Symbol),
    /// `_A`, `_B` and so on. Text has `_` instead for a variable that occurs once.
    Letter { number: u32, once: bool },
}

/// Names the variables of an answer, and the universal ones of one of its constraints at a time.
#[derive(Clone)]
pub struct Names<'a> {
    store: &'a Store,
    /// By the number of the variable.
    names: Vec<Name>,
    /// How many of `names` belong to the answer. The rest are universal.
    own: usize,
    own_letters: u32,
}

impl<'a> Names<'a> {
    /// `values` are those of the query's `variables`. `others` are the answer's remaining terms.
    pub fn new(
        store: &'a Store,
        variables: &[Symbol],
        values: &[Term],
        others: impl IntoIterator<Item = Term>,
    ) -> Self {
        Names::of_first(store.var_count_of(values), store, variables, values, others)
    }

    /// The same for an answer with `own` variables, not all of which need be in the `values`.
    pub fn of_first(
        own: u32,
        store: &'a Store,
        variables: &[Symbol],
        values: &[Term],
        others: impl IntoIterator<Item = Term>,
    ) -> Self {
        let own = own as usize;
        let mut from_query = vec![None; own];
        for (&name, value) in variables.iter().zip(values) {
            if let Some(var) = value.as_var() {
                from_query[var.index()] = Some(Name::Query(name));
            }
        }
        let terms = values.iter().copied().chain(others);
        let counts = occurrences(store, 0..own, terms);
        // The variables that text shows get the first letters.
        let shown = (0..own).filter(|&at| from_query[at].is_none() && counts[at] > 1);
        let (mut letters, mut hidden) = (0.., shown.count() as u32..);
        let names = from_query.into_iter().zip(counts).map(|(name, count)| {
            let unused = if count > 1 { &mut letters } else { &mut hidden };
            name.unwrap_or_else(|| letter(unused, count))
        });
        Names {
            store,
            names: names.collect(),
            own,
            own_letters: hidden.start,
        }
    }

    /// Names the variables of `terms` that are not the answer's own, in place of any earlier such.
    pub fn quantify(&mut self, terms: &[Term]) {
        let universal = self.own..self.store.var_count_of(terms) as usize;
        let counted = occurrences(self.store, universal, terms.iter().copied()).into_iter();
        let mut letters = self.own_letters..;
        self.names.truncate(self.own);
        self.names
            .extend(counted.map(|count| letter(&mut letters, count)));
    }

    /// The names inside a hypothesis about `atom`, and the variables that it quantifies.
    pub fn within(&self, atom: Term) -> (Names<'a>, Vec<Var>) {
        let mut names = self.clone();
        // Each is also in the list after `forall`.
        names.quantify(&[atom, atom]);
        let universal: Vec<Var> = names.universal().collect();
        names.own += universal.len();
        names.own_letters += universal.len() as u32;
        (names, universal)
    }

    /// The names of the answer's own variables, by number.
    pub fn own(&self) -> Vec<String> {
        let name = |number| {
            let mut text = String::new();
            self.write(Var(number), &mut text);
            text
        };
        (0..self.own as u32).map(name).collect()
    }

    /// The variables that [`Names::quantify`] has named.
    pub fn universal(&self) -> impl Iterator<Item = Var> {
        (self.own as u32..self.names.len() as u32).map(Var)
    }

    /// Whether `value` says nothing about the query's variable `name`.
    pub fn is_itself(&self, name: Symbol, value: Term) -> bool {
        let named = value.as_var().map(|var| self.names[var.index()]);
        matches!(named, Some(Name::Query(own)) if own == name)
    }

    /// Appends the name for text, which may be `_`.
    pub fn write_short(&self, var: Var, out: &mut String) {
        match self.names[var.index()] {
            Name::Letter { once: true, .. } => out.push('_'),
            _ => self.write(var, out),
        }
    }

    /// Appends the name as a JSON string.
    pub fn write_quoted(&self, var: Var, out: &mut String) {
        out.push('"');
        self.write(var, out);
        out.push('"');
    }

    pub fn write(&self, var: Var, out: &mut String) {
        match self.names[var.index()] {
            Name::Query(name) => out.push_str(self.store.name(name)),
            Name::Letter { number, .. } => {
                out.extend(['_', char::from(b'A' + (number % 26) as u8)]);
                if number >= 26 {
                    out.push_str(itoa::Buffer::new().format(number / 26));
                }
            }
        }
    }
}

fn letter(unused: &mut std::ops::RangeFrom<u32>, occurrences: u8) -> Name {
    let (number, once) = (unused.start, occurrences == 1);
    unused.start += 1;
    Name::Letter { number, once }
}

/// For each of the variables with these `numbers`, how often it occurs in `terms`.
fn occurrences(
    store: &Store,
    numbers: std::ops::Range<usize>,
    terms: impl Iterator<Item = Term>,
) -> Vec<u8> {
    let mut counts = vec![0_u8; numbers.len()];
    for term in terms.take_while(|_| !numbers.is_empty()) {
        store.each_occurrence(term, |var| {
            if numbers.contains(&var.index()) {
                let count = &mut counts[var.index() - numbers.start];
                *count = count.saturating_add(1);
            }
        });
    }
    counts
}
