//! The terms of a rule, prepared for matching and for building.

use super::cell::{Address, Cell};
use super::heap::Heap;
use crate::term::{Store, Term};

/// Deeper terms with variables are declined, which bounds the recursion here.
pub const MAX_DEPTH: u32 = 128;
/// So are larger ones, which bounds what one step takes of the heap.
pub const MAX_SIZE: u32 = 4096;

/// The position of a variable in the frame of its rule.
pub type Offset = u32;

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Pattern {
    /// The first occurrence of a variable in a head. Its cell holds nothing yet.
    First(Offset),
    Variable(Offset),
    Constant(Cell),
    /// A ground compound term.
    Stored(Term),
    /// A header and its arguments.
    Structure(Cell, Box<[Pattern]>),
}

/// Where the variables of one rule are.
pub struct Layout {
    offsets: Vec<Offset>,
    /// Whether each has a value by the pattern that is prepared next.
    is_filled: Vec<bool>,
}

/// The patterns of a head, each with its column. An argument that only names a variable has none.
pub type Head = Box<[(Offset, Pattern)]>;

impl Layout {
    /// The frame has the arguments, then the other variables of the head, and from `locals` on the rest.
    pub fn new(store: &Store, head: &[Term], var_count: u32, locals: Offset) -> (Layout, Head) {
        let in_head = store.var_count_of(head);
        let mut columns = vec![None; in_head as usize];
        let mut is_plain_name = |&(column, arg): &(Offset, &Term)| {
            (arg.as_var()).is_some_and(|it| *columns[it.index()].get_or_insert(column) == column)
        };
        let others = Vec::from_iter((0..).zip(head).filter(|it| !is_plain_name(it)));
        let mut inner = head.len() as Offset..;
        let offsets = columns.iter().filter_map(|it| it.or_else(|| inner.next()));
        let mut layout = Layout {
            offsets: offsets.chain(locals..).take(var_count as usize).collect(),
            is_filled: columns.iter().map(Option::is_some).collect(),
        };
        layout.is_filled.resize(var_count as usize, true);
        let head = others.into_iter();
        let head = head.map(|(column, &arg)| (column, layout.pattern(store, arg)));
        let head = head.collect();
        (layout, head)
    }

    pub fn offset(&self, variable: usize) -> Offset {
        self.offsets[variable]
    }

    pub fn patterns(&mut self, store: &Store, terms: &[Term]) -> Box<[Pattern]> {
        terms.iter().map(|&it| self.pattern(store, it)).collect()
    }

    fn pattern(&mut self, store: &Store, term: Term) -> Pattern {
        if let Some(var) = term.as_var() {
            return match std::mem::replace(&mut self.is_filled[var.index()], true) {
                true => Pattern::Variable(self.offset(var.index())),
                false => Pattern::First(self.offset(var.index())),
            };
        }
        match store.functor(term) {
            Some((name, args)) if term.is_open_compound() => {
                Pattern::Structure(Cell::header(name, args.len()), self.patterns(store, args))
            }
            _ if term.is_compound() => Pattern::Stored(term),
            _ => Pattern::Constant(Cell::constant(store, term)),
        }
    }
}

// Each function takes the commonest patterns in line, and leaves the others to one that recurses.
impl Pattern {
    /// The value of the pattern in a frame.
    #[inline(always)]
    pub fn build(&self, heap: &mut Heap, store: &Store, frame: Address) -> Cell {
        match *self {
            Pattern::Variable(offset) => heap.value(frame + offset),
            Pattern::Constant(cell) => cell,
            _ => self.build_any(heap, store, frame),
        }
    }

    #[inline(never)]
    fn build_any(&self, heap: &mut Heap, store: &Store, frame: Address) -> Cell {
        match *self {
            Pattern::Structure(header, ref args) => {
                build_structure(heap, store, frame, header, args).0
            }
            Pattern::Stored(term) => heap.import(store, term, 0),
            Pattern::First(offset) => {
                heap.set(frame + offset, Cell::FREE);
                Cell::reference(frame + offset)
            }
            Pattern::Variable(_) | Pattern::Constant(_) => self.build(heap, store, frame),
        }
    }

    /// Unifies an argument of a structure with a value.
    #[inline(always)]
    fn matches_within(&self, heap: &mut Heap, store: &Store, frame: Address, value: Cell) -> bool {
        match *self {
            Pattern::First(offset) => {
                heap.set(frame + offset, value);
                true
            }
            Pattern::Variable(offset) => heap.unify(heap.value(frame + offset), value),
            _ => self.matches_deeper(heap, store, frame, value),
        }
    }

    #[inline(never)]
    fn matches_deeper(&self, heap: &mut Heap, store: &Store, frame: Address, value: Cell) -> bool {
        self.matches(heap, store, frame, value)
    }

    /// Unifies any pattern but a first occurrence with a value.
    #[inline(always)]
    fn matches(&self, heap: &mut Heap, store: &Store, frame: Address, value: Cell) -> bool {
        let Pattern::Structure(header, ref args) = *self else {
            let own = self.build(heap, store, frame);
            return heap.unify(own, value);
        };
        if let Some(mut at) = value.as_structure() {
            if heap.content(at) != header {
                return false;
            }
            for arg in args {
                at += 1;
                if !arg.matches_within(heap, store, frame, heap.value(at)) {
                    return false;
                }
            }
            return true;
        }
        let Some(variable) = value.as_reference() else {
            return false;
        };
        match build_structure(heap, store, frame, header, args) {
            (built, true) => heap.bind(variable, built),
            (built, false) => {
                heap.bind_unchecked(variable, built);
                true
            }
        }
    }
}

/// The structure, and whether it may have a variable that is not new.
#[inline(always)]
fn build_structure(
    heap: &mut Heap,
    store: &Store,
    frame: Address,
    header: Cell,
    args: &[Pattern],
) -> (Cell, bool) {
    let first = heap.allocate(1 + args.len() as u32);
    heap.set(first, header);
    let (mut at, mut has_new, mut has_old) = (first, false, false);
    for arg in args {
        at += 1;
        if let Pattern::First(offset) = *arg {
            heap.set(at, Cell::FREE);
            heap.set(frame + offset, Cell::reference(at));
            has_new = true;
        } else {
            let value = arg.build(heap, store, frame);
            heap.set(at, value);
            has_old |= !value.is_known_ground();
        }
    }
    (Cell::structure(first, !has_new && !has_old), has_old)
}

/// Unifies a head with the arguments at the start of a frame.
#[inline(always)]
pub fn match_head(heap: &mut Heap, store: &Store, head: &Head, frame: Address) -> bool {
    for (column, arg) in head {
        if !arg.matches(heap, store, frame, heap.value(frame + column)) {
            return false;
        }
    }
    true
}
