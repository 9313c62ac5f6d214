//! Linear expressions as they were written, which `is` needs for the type of its result.

use std::sync::Arc;

use super::linear::Linear;
use super::scalar::{Rational, Scalar};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expression {
    Variable(usize),
    Number(Scalar),
    Negated(Arc<Expression>),
    Binary(Operator, Arc<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Over,
}

/// When the value of an expression is an integer. It is never one if a variable is a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Typing {
    /// Whenever it is whole.
    IfWhole,
    /// That depends on the quotients along the way, as in `X / 2 * 2`.
    ByQuotients,
    Never,
}

impl Expression {
    /// There is none unless a product has a constant factor, and a divisor is a constant but zero.
    pub fn binary(operator: Operator, left: Expression, right: Expression) -> Option<Expression> {
        let is_linear = match operator {
            Operator::Plus | Operator::Minus => true,
            Operator::Times => left.variables().is_empty() || right.variables().is_empty(),
            Operator::Over => right.variables().is_empty() && !right.is_zero(),
        };
        is_linear.then(|| Expression::Binary(operator, Arc::new([left, right])))
    }

    pub fn is_zero(&self) -> bool {
        self.variables().is_empty() && self.linear().constant.is_zero()
    }

    /// The value of their one variable at which two expressions are equal.
    pub fn root(left: &Expression, right: &Expression) -> Option<Rational> {
        let Linear { terms, constant } = left.linear().minus(&right.linear());
        let [(_, factor)] = &terms[..] else {
            return None;
        };
        Some(-constant / factor)
    }

    fn operands(&self) -> &[Expression] {
        match self {
            Expression::Variable(_) | Expression::Number(_) => &[],
            Expression::Negated(operand) => std::slice::from_ref(operand),
            Expression::Binary(_, operands) => &operands[..],
        }
    }

    pub fn as_variable(&self) -> Option<usize> {
        match self {
            Expression::Variable(var) => Some(*var),
            _ => None,
        }
    }

    /// In order, and once each.
    pub fn variables(&self) -> Vec<usize> {
        let inner = self.operands().iter().flat_map(Expression::variables);
        let mut all = Vec::from_iter(inner.chain(self.as_variable()));
        all.sort_unstable();
        all.dedup();
        all
    }

    pub(super) fn size(&self) -> usize {
        1 + self.operands().iter().map(Expression::size).sum::<usize>()
    }

    pub(super) fn substitute(&self, image: &impl Fn(usize) -> Expression) -> Expression {
        match self {
            Expression::Variable(var) => image(*var),
            Expression::Number(_) => self.clone(),
            Expression::Negated(operand) => {
                Expression::Negated(Arc::new(operand.substitute(image)))
            }
            Expression::Binary(operator, operands) => Expression::Binary(
                *operator,
                Arc::new(operands.each_ref().map(|it| it.substitute(image))),
            ),
        }
    }

    pub(super) fn linear(&self) -> Linear {
        self.analyze().0
    }

    pub(super) fn analyze(&self) -> (Linear, Typing) {
        let (operator, [(left, of_left), (right, of_right)]) = match self {
            Expression::Variable(var) => return (Linear::variable(*var), Typing::IfWhole),
            Expression::Number(Scalar { value, is_float }) => {
                let typing = if *is_float {
                    Typing::Never
                } else {
                    Typing::IfWhole
                };
                return (value.clone().into(), typing);
            }
            Expression::Negated(operand) => {
                let (linear, typing) = operand.analyze();
                return (linear.times(&Rational::NEG_ONE), typing);
            }
            Expression::Binary(operator, operands) => {
                (operator, operands.each_ref().map(Expression::analyze))
            }
        };
        // Whether a whole result can come from a part that is not whole.
        let (linear, hides_fraction) = match (operator, left.is_integral(), right.is_integral()) {
            (Operator::Plus, x, y) => (left.plus(&Rational::ONE, &right), !x && !y),
            (Operator::Minus, x, y) => (left.minus(&right), !x && !y),
            (Operator::Times, x, y) => match left.as_constant() {
                Some(factor) => (right.times(factor), !x || !y),
                None => (left.times(&right.constant), !x || !y),
            },
            (Operator::Over, _, y) => (left.times(&(Rational::ONE / &right.constant)), !y),
        };
        let own = match linear.as_constant() {
            Some(value) if !value.is_int() => Typing::Never,
            _ if hides_fraction => Typing::ByQuotients,
            _ => Typing::IfWhole,
        };
        (linear, own.max(of_left).max(of_right))
    }

    /// The value of an expression without variables.
    pub(super) fn value(&self) -> Scalar {
        let (linear, typing) = self.analyze();
        Scalar {
            value: linear.constant,
            is_float: typing == Typing::Never,
        }
    }

    /// The same value and type as a sum of multiples, if there is such a one.
    pub(super) fn flattened(&self) -> Option<Expression> {
        let (linear, typing) = self.analyze();
        (typing != Typing::ByQuotients && linear.terms.len() == self.variables().len())
            .then_some(())?;
        let is_float = typing == Typing::Never;
        let parts = linear
            .terms
            .iter()
            .map(|it| &it.1)
            .chain([&linear.constant]);
        let scale = match is_float
            && parts
                .clone()
                .all(|it| Scalar::plain(it.clone()).to_float().is_some())
        {
            true => Rational::ONE,
            false => parts.fold(Rational::ONE, |scale, it| {
                (&scale * it).denominator().clone() * scale
            }),
        };
        let number = |value: Rational, is_float| Expression::Number(Scalar { value, is_float });
        let sum = Expression::sum(&linear.times(&scale), Scalar::plain);
        let is_typed = scale.is_one() && sum.analyze().1 == typing;
        match is_typed {
            true => Some(sum),
            false => Expression::binary(Operator::Over, sum, number(scale, is_float)),
        }
    }

    /// Writes out a sum, with its positive terms first.
    pub(super) fn sum(linear: &Linear, number: impl Fn(Rational) -> Scalar) -> Expression {
        let terms = linear
            .terms
            .iter()
            .map(|(var, factor)| (Some(*var), factor));
        let constant = (!linear.constant.is_zero()).then_some((None, &linear.constant));
        let mut terms = Vec::from_iter(terms.chain(constant));
        terms.sort_by_key(|(var, factor)| (**factor < Rational::ZERO, var.is_none()));
        let join = |operator, left, right| Expression::Binary(operator, Arc::new([left, right]));
        let product = |var: Option<usize>, factor: Rational| match var.map(Expression::Variable) {
            Some(var) if factor.is_one() => var,
            Some(var) if factor == Rational::NEG_ONE => Expression::Negated(Arc::new(var)),
            Some(var) => join(Operator::Times, Expression::Number(number(factor)), var),
            None => Expression::Number(number(factor)),
        };
        let sum = terms.into_iter().fold(None, |sum, (var, factor)| {
            Some(match sum {
                None => product(var, factor.clone()),
                Some(sum) if *factor < Rational::ZERO => {
                    join(Operator::Minus, sum, product(var, -factor))
                }
                Some(sum) => join(Operator::Plus, sum, product(var, factor.clone())),
            })
        });
        sum.unwrap_or_else(|| product(None, Rational::ZERO))
    }
}
