//! Large terms, cut down to a size that can be repeated on every line.

use crate::constraint::Terms;
use crate::term::{Store, Term};

/// A term of more symbols than this is cut down to [`SHORTENED`]. Were it not, the proof about a
/// long list would take space quadratic in its length.
const LONGEST_TERM: usize = 64;
const SHORTENED: usize = 16;

/// Whether a term is too large to repeat in full. It takes constant time.
pub fn is_long(store: &Store, term: Term) -> bool {
    fn fits(store: &Store, term: Term, room: &mut usize) -> bool {
        *room > 0 && {
            *room -= 1;
            store.args(term).iter().all(|&arg| fits(store, arg, room))
        }
    }
    !fits(store, term, &mut { LONGEST_TERM })
}

pub fn shorten(store: &mut Store, term: Term) -> Term {
    match is_long(store, term) {
        true => cut(store, term, &mut { SHORTENED }),
        false => term,
    }
}

/// The first symbols of `term`, with `...` for the rest. The recursion is as deep as `room` at most.
fn cut(store: &mut Store, term: Term, room: &mut usize) -> Term {
    let has_room = *room > 0;
    *room = room.saturating_sub(1);
    let Some((name, args)) = store.functor(term).filter(|(_, args)| !args.is_empty()) else {
        return term;
    };
    if !has_room {
        return store.atom("...");
    }
    let (mut kept, is_wide) = (
        Terms::from_slice(&args[..args.len().min(SHORTENED)]),
        args.len() > SHORTENED,
    );
    for arg in &mut kept {
        *arg = cut(store, *arg, room);
    }
    kept.extend(is_wide.then(|| store.atom("...")));
    store.compound(name, &kept)
}
