//! The names of variables in printed clauses.
//!
//! A clause's names carry no leading underscore: [`spell_variables`] adds one where a variable
//! occurs once. A printed clause, read again, thus has the same names and the same dual.

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::Guard;
use crate::program::{Clause, Goal};
use crate::term::{Store, Symbol, Term, Var};

/// The first names for variables that the source does not name.
pub const LETTERS: [&str; 6] = ["X", "Y", "Z", "U", "V", "W"];

pub type NameSet = FxHashSet<Symbol>;

/// Hands out names that are neither in `outer` nor in `own`.
struct Supply<'a> {
    outer: &'a NameSet,
    own: NameSet,
    tried: usize,
}

impl Supply<'_> {
    fn claim(&mut self, name: Symbol) -> bool {
        !self.outer.contains(&name) && self.own.insert(name)
    }

    /// A word gets a number, so that it stays recognisable. A letter gets another letter.
    fn instead_of(&mut self, store: &mut Store, name: Symbol) -> Symbol {
        loop {
            let (round, letter) = (self.tried / LETTERS.len(), self.tried % LETTERS.len());
            self.tried += 1;
            let candidate = match store.name(name) {
                word if word.len() > 1 => format!("{word}{}", self.tried),
                _ if round == 0 => LETTERS[letter].to_owned(),
                _ => format!("{}{round}", LETTERS[letter]),
            };
            let candidate = store.symbol(&candidate);
            if self.claim(candidate) {
                return candidate;
            }
        }
    }
}

/// Makes `names` differ from each other and from `outer`, changing as few as it can.
pub fn rename_apart(store: &mut Store, names: &mut [Symbol], outer: &NameSet) {
    let (own, tried) = (NameSet::default(), 0);
    let mut supply = Supply { outer, own, tried };
    let named = names.iter_mut().filter(|name| **name != Symbol::ANONYMOUS);
    let clashing: Vec<_> = named.filter(|name| !supply.claim(**name)).collect();
    for name in clashing {
        *name = supply.instead_of(store, *name);
    }
}

/// Names the anonymous variables whose position is `wanted`, apart from the rest and from `outer`.
pub fn name_anonymous(
    store: &mut Store,
    names: &mut [Symbol],
    outer: &NameSet,
    wanted: impl Fn(usize) -> bool,
) {
    let mut supply = None;
    for position in 0..names.len() {
        if names[position] == Symbol::ANONYMOUS && wanted(position) {
            let supply = supply.get_or_insert_with(|| Supply {
                outer,
                own: names.iter().copied().collect(),
                tried: 0,
            });
            names[position] = supply.instead_of(store, Symbol::ANONYMOUS);
        }
    }
}

fn without_underscores(store: &mut Store, name: Symbol) -> Symbol {
    if !store.name(name).starts_with('_') {
        return name;
    }
    let mut bare = store.name(name).trim_start_matches('_').to_owned();
    if let Some(initial) = bare.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    match bare.starts_with(char::is_uppercase) {
        true => store.symbol(&bare),
        false => Symbol::ANONYMOUS,
    }
}

/// The clause with the names under which it is printed.
pub fn with_printable_names(store: &mut Store, clause: &Clause) -> Clause {
    let mut clause = clause.clone();
    let uses = count_uses(store, &clause, &Guard::default());
    let mut plain = NameSet::default();
    let mut marked = Vec::new();
    for (var, name) in clause.names.iter_mut().enumerate() {
        if uses[var] == 0 {
            *name = Symbol::ANONYMOUS;
        } else if store.name(*name).starts_with('_') || !plain.insert(*name) {
            marked.push(var);
        }
    }
    let bare = |&var: &usize| without_underscores(store, clause.names[var]);
    let mut names: Vec<Symbol> = marked.iter().map(bare).collect();
    rename_apart(store, &mut names, &plain);
    for (var, name) in marked.into_iter().zip(names) {
        clause.names[var] = name;
    }
    name_anonymous(store, &mut clause.names, &NameSet::default(), |var| {
        uses[var] > 1
    });
    clause
}

/// The text of each variable of a guarded clause.
pub fn spell_variables(store: &mut Store, clause: &Clause, guard: &Guard) -> Vec<String> {
    let uses = count_uses(store, clause, guard);
    let mut names = clause.names.clone();
    name_anonymous(store, &mut names, &NameSet::default(), |var| uses[var] > 1);
    // Variables in different branches or quantifiers may share a name.
    let mut uses_of_name = FxHashMap::<Symbol, usize>::default();
    for (&name, count) in names.iter().zip(uses) {
        *uses_of_name.entry(name).or_default() += count;
    }
    let spell = |name: &Symbol| match store.name(*name) {
        text if uses_of_name[name] == 1 && *name != Symbol::ANONYMOUS => format!("_{text}"),
        text => text.to_owned(),
    };
    names.iter().map(spell).collect()
}

/// How often each variable occurs. An occurrence under a negation or a quantifier counts twice,
/// because an underscore there would make the variable local.
fn count_uses(store: &Store, clause: &Clause, guard: &Guard) -> Vec<usize> {
    let mut uses = vec![0; clause.names.len()];
    if !guard.cells.is_empty() {
        uses[..guard.width].fill(1);
    }
    let mut count = |terms: &[Term], enclosed: bool| {
        let mut add = |var: Var| uses[var.index()] += 1 + usize::from(enclosed);
        for &term in terms {
            store.each_occurrence(term, &mut add);
        }
    };
    count(&clause.head, false);
    let goals = guard.difs.iter().chain([&clause.body]);
    let mut todo: Vec<_> = goals.map(|goal| (goal, false)).collect();
    while let Some((goal, enclosed)) = todo.pop() {
        match goal {
            Goal::And(goals) | Goal::Or(goals) => todo.extend(goals.iter().map(|g| (g, enclosed))),
            Goal::Forall(vars, goal) => {
                vars.iter().for_each(|&var| count(&[Term::var(var)], true));
                todo.push((goal, true));
            }
            Goal::Undefined => {}
            Goal::Literal(literal) => count(&literal.args, enclosed || literal.negated),
            Goal::Builtin(call) => count(&call.args, enclosed || call.negated),
            Goal::Unify(left, right) => count(&[*left, *right], enclosed),
            Goal::Dif { universal, .. } => count(&goal.terms(), enclosed || !universal.is_empty()),
        }
    }
    uses
}
