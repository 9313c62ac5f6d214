//! Goals that are expanded where they stand: `call/N`, `maplist` and their like, and `dist/2`.

use super::body::{BodyReader, Reading};
use super::construct::Convenience;
use super::formula::{Callee, Formula, Loop, Shape};
use super::usage::{Binding, Use};
use crate::program::{Signature, Span};
use crate::syntax::Node;
use crate::term::Term;

/// One argument of a loop over lists: what it is at the call, at the end, in a step and after it.
struct Column {
    start: Node,
    base: Term,
    head: Term,
    next: Node,
}

impl BodyReader<'_, '_> {
    pub fn expand(&mut self, convenience: Convenience, args: &[Node], span: Span) -> Reading {
        match convenience {
            Convenience::Dist => Ok(self.distinct(args)),
            Convenience::Identical(true) => {
                self.note_first_use(args, Use::Tested);
                Ok(self.unify(args[0], args[1]))
            }
            Convenience::Identical(false) => Ok(self.dif(Vec::new(), args)),
            Convenience::Builtin(builtin) => Ok(self.builtin(builtin, args, span)),
            Convenience::Aggregate(form) => self.aggregate(form, args, span),
            Convenience::Call => self.closure(args[0], &args[1..], span),
            Convenience::Phrase => self.phrase(args),
            Convenience::Memberchk => self.memberchk(args, span),
            Convenience::Maplist => self.maplist(args[0], &args[1..], span),
            Convenience::Foldl => self.foldl(args[0], &args[1..], span),
            Convenience::Filter(name, kept) => self.filter(name, kept, args, span),
        }
    }

    /// The thesis's disequality, in which `fA(V)` stands for `V` and makes it universal.
    pub fn distinct(&mut self, sides: &[Node]) -> Formula {
        let store = &mut *self.lowering.store;
        let mut marked = Vec::new();
        let mut unmark = |side: Node| {
            let term = store.rewrite(side.term, |store, term| match store.functor(term) {
                Some((name, &[inner])) if store.name(name) == "fA" => {
                    marked.push(inner.as_var()?);
                    Some(inner)
                }
                _ => None,
            });
            Node::leaf(term, side.span)
        };
        let sides = [unmark(sides[0]), unmark(sides[1])];
        self.binding(&marked, |it, universal| it.dif(universal.to_vec(), &sides))
            .1
    }

    /// `(member(X, List) -> true)`, with that goal's warning where `X` may be unbound.
    fn memberchk(&mut self, args: &[Node], span: Span) -> Reading {
        let member = Signature::new(self.lowering.store.symbol("member"), 2);
        self.lowering.library_exports(member);
        self.note(&args[1..], Binding::Tested);
        let condition = |it: &mut Self| Ok(it.call(Callee::Library(member), false, args, span));
        let case = self.case(span, true, condition, |_| Ok(Formula::truth()))?;
        Ok(Formula::cases(&[case], Formula::or([])))
    }

    fn maplist(&mut self, goal: Node, lists: &[Node], span: Span) -> Reading {
        let (items, columns): (Vec<_>, _) = lists.iter().map(|&list| self.walk(list)).unzip();
        let step = self.closure(goal, &items, span)?;
        Ok(self.repeat("maplist", goal, columns, step, span))
    }

    fn foldl(&mut self, goal: Node, args: &[Node], span: Span) -> Reading {
        let (lists, ends) = args.split_at(args.len() - 2);
        let (mut items, mut columns): (Vec<_>, Vec<_>) =
            lists.iter().map(|&list| self.walk(list)).unzip();
        let [before, after, result] =
            ["Before", "After", "Result"].map(|it| self.new_variable(it, span));
        for (start, head, next) in [(ends[0], before, after), (ends[1], result, result)] {
            columns.push(Column {
                start,
                base: result.term,
                head: head.term,
                next,
            });
        }
        items.extend([before, after]);
        let step = self.closure(goal, &items, span)?;
        Ok(self.repeat("foldl", goal, columns, step, span))
    }

    /// `kept` says whether there is a list for the items that pass, and one for those that fail.
    fn filter(
        &mut self,
        name: &'static str,
        kept: [bool; 2],
        args: &[Node],
        span: Span,
    ) -> Reading {
        let (item, input) = self.walk(args[1]);
        let mut columns = vec![input];
        let mut outcomes = [Vec::new(), Vec::new()];
        let collected = (0..2).filter(|&outcome| kept[outcome]);
        for (taken_on, &start) in collected.zip(&args[2..]) {
            let [whole, rest] = ["Kept", "Rest"].map(|it| self.new_variable(it, span));
            let longer = Node::leaf(self.cons(item, rest), span);
            outcomes[taken_on].push(self.unify(whole, longer));
            outcomes[1 - taken_on].push(self.unify(whole, rest));
            columns.push(Column {
                start,
                base: Term::NIL,
                head: whole.term,
                next: rest,
            });
        }
        let [passed, failed] = outcomes.map(Formula::and);
        let test = |it: &mut Self| it.closure(args[0], &[item], span);
        let case = self.case(args[0].span, true, test, |_| Ok(passed))?;
        let step = Formula::cases(&[case], failed);
        Ok(self.repeat(name, args[0], columns, step, span))
    }

    /// The column that walks down `list`, and the item that a step sees.
    fn walk(&mut self, list: Node) -> (Node, Column) {
        let [item, next] = ["Item", "Items"].map(|it| self.new_variable(it, list.span));
        let (start, base, head) = (list, Term::NIL, self.cons(item, next));
        let column = Column {
            start,
            base,
            head,
            next,
        };
        (item, column)
    }

    fn cons(&mut self, item: Node, rest: Node) -> Term {
        self.lowering.store.list(&[item.term], rest.term)
    }

    /// The variables of `goal` are the same in every step, so the loop hands them on.
    fn repeat(
        &mut self,
        name: &'static str,
        goal: Node,
        columns: Vec<Column>,
        step: Formula,
        span: Span,
    ) -> Formula {
        let (_, shared) = self.note(&[goal], Binding::Searched);
        let starts: Vec<Node> = columns.iter().map(|column| column.start).collect();
        let (starts, variables) = self.note(&starts, Binding::Searched);
        let with_shared = |terms: Vec<Term>| {
            let shared = shared.iter().map(|&var| Term::var(var));
            terms.into_iter().chain(shared).collect()
        };
        let row = |cell: fn(&Column) -> Term| with_shared(columns.iter().map(cell).collect());
        let shape = Shape::Loop(Box::new(Loop {
            name,
            args: with_shared(starts),
            base: row(|column| column.base),
            head: row(|column| column.head),
            step,
            next: row(|column| column.next.term),
            span,
        }));
        Formula::leaf(shape, variables.into_iter().chain(shared))
    }
}
