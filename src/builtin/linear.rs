//! The conditions that arithmetic goals come to, where their operands stay unbound.

use std::cmp::Ordering;
use std::sync::Arc;

use super::arithmetic::{self, evaluate};
use super::number::{EQUAL, Number, Orders, accepts};
use super::verdict::{Evaluation, Obstacle, Verdict};
use crate::constraint::Solver;
use crate::numeric::{Domain, Expression, Image, Operator, Ranges, Rational, Role, Scalar, Set};
use crate::term::{Slot, Symbol, Value};

/// Expressions are walked by recursion, so one with more operators is not taken for linear.
const MOST_OPERATORS: usize = 256;

/// What a goal says of its unbound variables.
pub struct Condition {
    slots: Vec<Slot>,
    /// The first so many of the slots are evaluated. Another one is the result of `is`.
    operand_count: usize,
    /// The variable that gets a number from it.
    result: Option<Slot>,
    /// Where the goal holds, or an operand is no number.
    set: Set,
}

fn numbers(count: usize) -> Set {
    Set::product(count, (0..count).map(|var| (var, Domain::numbers())))
}

impl Condition {
    fn operands(&self) -> &[Slot] {
        &self.slots[..self.operand_count]
    }

    /// Requires that the goal holds, with numbers for its operands.
    pub fn impose(self, solver: &mut Solver) -> bool {
        solver.require(self.operands(), numbers(self.operand_count))
            && solver.require(&self.slots, self.set)
    }

    /// Requires that none of the goals is false, and that some operand is no number.
    pub fn impose_ill_typed(all: Vec<Condition>, solver: &mut Solver) -> bool {
        let mut slots = Vec::from_iter(all.iter().flat_map(Condition::operands).copied());
        slots.sort_unstable();
        slots.dedup();
        let role = |var: usize| match all.iter().any(|it| it.result == Some(slots[var])) {
            true => Role::Plain,
            false => Role::Operand,
        };
        let roles = Set::all(slots.len()).with_roles(role);
        solver.require(&slots, roles)
            && solver.forbid(&slots, numbers(slots.len()))
            && all.into_iter().all(|it| solver.require(&it.slots, it.set))
    }
}

pub fn compare<const ACCEPTED: Orders>(
    solver: &mut Solver,
    args: &[Value],
    negated: bool,
) -> Result<Condition, Obstacle> {
    let holds = |order| accepts(ACCEPTED, order) != negated;
    let (mut reader, zero) = (
        Reader::new(solver),
        Expression::Number(Scalar::plain(Rational::ZERO)),
    );
    // Every number has the same order against an infinity.
    let infinite = [args[0], args[1]].map(|side| match evaluate(reader.solver, side) {
        Ok(Number::Float(value)) if !value.is_finite() => Some(value.partial_cmp(&0.0)),
        _ => None,
    });
    let fixed = |order| Ranges::around(&Rational::ZERO, |_| holds(order));
    let ([left, right], ranges) = match infinite {
        [Some(order), _] => ([zero, reader.read(args[1])?], fixed(order)),
        [_, Some(order)] => (
            [reader.read(args[0])?, zero],
            fixed(order.map(Ordering::reverse)),
        ),
        _ => (
            reader.read_both(args[0], args[1])?,
            Ranges::around(&Rational::ZERO, |order| holds(Some(order))),
        ),
    };
    let slots = reader.slots;
    Ok(Condition {
        set: Set::comparison(slots.len(), [&left, &right], &ranges),
        operand_count: slots.len(),
        result: None,
        slots,
    })
}

pub fn is(solver: &mut Solver, args: &[Value], negated: bool) -> Result<Condition, Obstacle> {
    let mut reader = Reader::new(solver);
    let (value, mut slots) = (reader.read(args[1])?, reader.slots);
    let operand_count = slots.len();
    let result: Image = solver.image(args[0], &mut slots);
    Ok(Condition {
        set: Set::assignment(slots.len(), &result, value, !negated),
        result: slots.get(operand_count).copied().filter(|_| !negated),
        operand_count,
        slots,
    })
}

/// `#=`, which is `=:=` but for choosing the integer that solves it.
pub fn equate(solver: &mut Solver, args: &[Value]) -> Evaluation {
    match arithmetic::compare::<EQUAL>(solver, args) {
        Err(Obstacle::Unbound) => {}
        decided => return decided,
    }
    let mut reader = Reader::new(solver);
    let ([left, right], slots) = (reader.read_both(args[0], args[1])?, reader.slots);
    let solution = Expression::root(&left, &right).filter(|it| it.is_int() && slots.len() == 1);
    let integer = solution.and_then(|it| Scalar::plain(it).to_term(solver.store));
    integer
        .map(|it| Verdict::Chooses(slots[0], it))
        .ok_or(Obstacle::Unbound)
}

struct Reader<'r, 'a> {
    solver: &'r mut Solver<'a>,
    slots: Vec<Slot>,
    operators: usize,
}

impl<'r, 'a> Reader<'r, 'a> {
    fn new(solver: &'r mut Solver<'a>) -> Self {
        Reader {
            solver,
            slots: Vec::new(),
            operators: 0,
        }
    }

    /// A part without a value is the fault to report, on whichever side it is.
    fn read_both(&mut self, left: Value, right: Value) -> Result<[Expression; 2], Obstacle> {
        match (self.read(left), self.read(right)) {
            (Err(invalid @ Obstacle::Invalid(_)), _) | (_, Err(invalid @ Obstacle::Invalid(_))) => {
                Err(invalid)
            }
            (left, right) => Ok([left?, right?]),
        }
    }

    fn read(&mut self, value: Value) -> Result<Expression, Obstacle> {
        let value = self.solver.bindings.resolve(value);
        if let Image::Variable(var) = self.solver.image(value, &mut self.slots) {
            return Ok(Expression::Variable(var));
        }
        let (store, inner) = (&*self.solver.store, |term| Value::new(term, value.base));
        let functor = store
            .functor(value.term)
            .filter(|_| self.operators < MOST_OPERATORS);
        self.operators += usize::from(value.term.is_compound());
        let operator = |name| {
            Operator::ALL
                .into_iter()
                .find(|it| it.name() == store.name(name))
        };
        match functor {
            Some((Symbol::PLUS, &[only])) => self.read(inner(only)),
            Some((Symbol::MINUS, &[only])) => {
                Ok(Expression::Negated(Arc::new(self.read(inner(only))?)))
            }
            Some((name, &[left, right])) if let Some(operator) = operator(name) => {
                let [left, right] = self.read_both(inner(left), inner(right))?;
                match operator == Operator::Over && right.is_zero() {
                    true => Err(Obstacle::Invalid(
                        super::functions::DIVISION_BY_ZERO.to_owned(),
                    )),
                    false => Expression::binary(operator, left, right).ok_or(Obstacle::Unbound),
                }
            }
            _ => {
                let number = evaluate(self.solver, value)?.into_term(self.solver.store);
                Scalar::of(self.solver.store.view(number))
                    .map(Expression::Number)
                    .ok_or(Obstacle::Unbound)
            }
        }
    }
}
