//! The checker's own terms, unification and sets of tuples. They are plain and slow on purpose.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Var(usize),
    Int(i128),
    /// A float or a string, by its text.
    Other(String),
    Node(String, Vec<Tree>),
}

pub fn fresh() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub fn tuple(items: Vec<Tree>) -> Tree {
    Tree::Node(String::new(), items)
}

pub type Substitution = HashMap<usize, Tree>;

impl Tree {
    pub fn args(&self) -> &[Tree] {
        match self {
            Tree::Node(_, args) => args,
            _ => &[],
        }
    }

    pub fn map(&self, value: &mut impl FnMut(usize) -> Tree) -> Tree {
        match self {
            Tree::Var(var) => value(*var),
            Tree::Node(name, args) => {
                Tree::Node(name.clone(), args.iter().map(|it| it.map(value)).collect())
            }
            constant => constant.clone(),
        }
    }

    fn under(&self, bound: &Substitution) -> Tree {
        self.map(&mut |var| bound.get(&var).map_or(Tree::Var(var), |it| it.under(bound)))
    }

    pub fn variables(&self) -> Vec<usize> {
        match self {
            Tree::Var(var) => vec![*var],
            _ => self.args().iter().flat_map(Tree::variables).collect(),
        }
    }
}

/// Binds only the variables that are `free`.
fn unify(a: &Tree, b: &Tree, free: &dyn Fn(usize) -> bool, bound: &mut Substitution) -> bool {
    match (a.under(bound), b.under(bound)) {
        (a, b) if a == b => true,
        (Tree::Var(var), other) | (other, Tree::Var(var)) if free(var) => {
            !other.variables().contains(&var) && bound.insert(var, other).is_none()
        }
        (Tree::Node(f, xs), Tree::Node(g, ys)) if f == g && xs.len() == ys.len() => {
            xs.iter().zip(&ys).all(|(x, y)| unify(x, y, free, bound))
        }
        _ => false,
    }
}

/// `left` differs from `right` for all values of `universal`.
#[derive(Clone, Debug)]
pub struct Differ {
    pub universal: Vec<usize>,
    pub left: Tree,
    pub right: Tree,
}

/// The ground instances of `term` that satisfy the constraints.
#[derive(Clone, Debug)]
pub struct Set {
    pub term: Tree,
    pub constraints: Vec<Differ>,
}

impl Set {
    pub fn of(term: Tree) -> Set {
        let constraints = Vec::new();
        Set { term, constraints }
    }

    /// The same constraints, on another term.
    pub fn seen_as(&self, term: Tree) -> Set {
        let constraints = self.constraints.clone();
        Set { term, constraints }
    }

    /// With infinitely many constants, only a constraint that fails on its own can empty a set.
    pub fn is_empty(&self) -> bool {
        self.constraints.iter().any(|it| {
            let free = |var| it.universal.contains(&var);
            unify(&it.left, &it.right, &free, &mut Substitution::new())
        })
    }

    fn map(&self, value: &mut impl FnMut(usize) -> Tree) -> Set {
        let mut differ = |it: &Differ| {
            // Each copy has universal variables of its own.
            let own: HashMap<usize, usize> = it.universal.iter().map(|&v| (v, fresh())).collect();
            let mut value = |var| {
                own.get(&var)
                    .map_or_else(|| value(var), |&it| Tree::Var(it))
            };
            Differ {
                left: it.left.map(&mut value),
                right: it.right.map(&mut value),
                universal: own.values().copied().collect(),
            }
        };
        Set {
            constraints: self.constraints.iter().map(&mut differ).collect(),
            term: self.term.map(value),
        }
    }

    /// A copy with new variables. A constraint on a variable outside the term can always be met.
    fn renamed(&self) -> Set {
        let own = self.term.variables();
        let mut kept = self.clone();
        kept.constraints.retain(|it| {
            let (mut bound, sides) = (Substitution::new(), [&it.left, &it.right]);
            let is_inside = |var: &usize| own.contains(var) || it.universal.contains(var);
            let outside: Vec<usize> = (sides.iter().flat_map(|side| side.variables()))
                .filter(|var| !is_inside(var))
                .collect();
            unify(sides[0], sides[1], &|var| is_inside(&var), &mut bound)
                && own.iter().all(|&var| {
                    let value = Tree::Var(var).under(&bound).variables();
                    !value.iter().any(|var| outside.contains(var))
                })
        });
        let mut names = HashMap::new();
        kept.map(&mut |var| Tree::Var(*names.entry(var).or_insert_with(fresh)))
    }

    /// The instances in which two terms, over its variables or new ones, are equal.
    pub fn equating(&self, left: &Tree, right: &Tree) -> Option<Set> {
        let mut bound = Substitution::new();
        unify(left, right, &|_| true, &mut bound).then_some(())?;
        Some(self.map(&mut |var| Tree::Var(var).under(&bound))).filter(|it| !it.is_empty())
    }

    /// The instances in which `part`, a term over its variables, is in `other`.
    pub fn meeting(&self, part: &Tree, other: &Set) -> Option<Set> {
        let other = other.renamed();
        let mut both = self.clone();
        both.constraints.extend(other.constraints);
        both.equating(part, &other.term)
    }

    /// Whether each of its instances is in one of the `others`.
    pub fn is_within(&self, others: &[Set]) -> bool {
        let mut todo = vec![(self.clone(), others)];
        while let Some((mut set, others)) = todo.pop() {
            if set.is_empty() {
                continue;
            }
            let Some(at) = others
                .iter()
                .position(|it| set.meeting(&set.term, it).is_some())
            else {
                return false;
            };
            let (other, rest) = (others[at].renamed(), &others[at + 1..]);
            for broken in &other.constraints {
                let left = tuple(vec![set.term.clone(), broken.left.clone()]);
                let right = tuple(vec![other.term.clone(), broken.right.clone()]);
                todo.extend(set.equating(&left, &right).map(|part| (part, rest)));
            }
            set.constraints.push(Differ {
                universal: other.term.variables(),
                left: set.term.clone(),
                right: other.term,
            });
            todo.push((set, rest));
        }
        true
    }
}
