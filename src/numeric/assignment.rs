//! The link `Result is Value`: an equation, and that both sides have the same type.

use std::cmp::Ordering;

use super::domain::{Domain, Element, Types};
use super::expression::{Expression, Typing};
use super::linear::Linear;
use super::ranges::Ranges;
use super::scalar::Rational;

/// An expression that has grown past this size by substitution is written as a plain sum.
const LARGEST_KEPT: usize = 9;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Assignment {
    /// A variable or a number.
    pub result: Expression,
    pub value: Expression,
}

/// One way for an assignment to hold or to fail, in terms of types and its equation.
pub struct Case {
    pub domains: Vec<(usize, Domain)>,
    /// Where the result less the value lies.
    pub difference: Ranges,
    /// If not, it says too little, since it cannot say that a quotient is whole.
    pub is_exact: bool,
}

impl Assignment {
    pub fn operands(&self) -> Vec<usize> {
        self.value.variables()
    }

    pub fn mentions(&self, var: usize) -> bool {
        self.result.as_variable() == Some(var) || self.operands().contains(&var)
    }

    pub fn difference(&self) -> Linear {
        self.result.linear().minus(&self.value.linear())
    }

    /// The same with `value` in the place of an operand.
    pub fn composed(&self, var: usize, value: &Expression) -> Assignment {
        let image = |it| {
            if it == var {
                value.clone()
            } else {
                Expression::Variable(it)
            }
        };
        let whole = self.value.substitute(&image);
        // Sums of sums are flattened at once, so that counting up gives `X + 2`.
        let is_long =
            whole.size() > LARGEST_KEPT || whole.linear().terms.iter().all(|it| it.1.is_one());
        let flat = whole
            .flattened()
            .filter(|flat| is_long && flat.size() < whole.size());
        Assignment {
            result: self.result.clone(),
            value: flat.unwrap_or(whole),
        }
    }

    /// There is no answer where an operand is no number.
    pub fn holds_at(&self, point: &[Element]) -> Option<bool> {
        let number = |var: usize| point[var].number().cloned().map(Expression::Number);
        self.operands()
            .into_iter()
            .try_for_each(|var| number(var).map(drop))?;
        let ground = |it: &Expression| {
            it.substitute(&|var| number(var).unwrap_or(Expression::Variable(var)))
        };
        Some(ground(&self.result) == Expression::Number(ground(&self.value).value()))
    }

    /// The cases in which it holds, or fails, where its operands are numbers.
    pub fn cases(&self, holds: bool) -> Vec<Case> {
        let (operands, (linear, typing)) = (self.operands(), self.value.analyze());
        let [integer, float] = [Types::INTEGER, Types::FINITE_FLOAT].map(Domain::from);
        let all_integers = Vec::from_iter(operands.iter().map(|&var| (var, integer.clone())));
        // The domains that give the value a type, whether that is float, and whether it is sure to be.
        let mut typed = Vec::from_iter(
            operands
                .iter()
                .map(|&var| (vec![(var, float.clone())], true, true)),
        );
        let known = self.result.linear().as_constant().map(Rational::is_int);
        match (typing, known) {
            (Typing::Never, _) => typed = vec![(Vec::new(), true, true)],
            (_, Some(false)) => typed.push((all_integers, true, true)),
            (Typing::IfWhole, _) if linear.is_integral() || known.is_some() => {
                typed.push((all_integers, false, true))
            }
            // An integer result shows that the value is whole.
            (Typing::IfWhole, _) => typed.extend([
                (all_integers.clone(), false, holds),
                (all_integers, true, false),
            ]),
            (Typing::ByQuotients, _) => typed.extend([
                (all_integers.clone(), false, false),
                (all_integers, true, false),
            ]),
        }
        let case = |mut domains: Vec<(usize, Domain)>, result: Domain, difference, is_exact| {
            match &self.result {
                Expression::Number(number) => result
                    .contains(&Element::Number(number.clone()))
                    .then_some(())?,
                other => domains.push((other.as_variable()?, result)),
            }
            Some(Case {
                domains,
                difference,
                is_exact,
            })
        };
        let equal = typed.into_iter().map(|(domains, is_float, is_exact)| {
            let result = if is_float == holds { &float } else { &integer };
            case(
                domains,
                result.clone(),
                Ranges::point(&Rational::ZERO),
                is_exact,
            )
        });
        let unequal = [
            case(Vec::new(), Domain::non_numbers(), Ranges::all(), true),
            case(
                Vec::new(),
                Domain::numbers(),
                Ranges::around(&Rational::ZERO, Ordering::is_ne),
                true,
            ),
        ];
        unequal
            .into_iter()
            .filter(|_| !holds)
            .chain(equal)
            .flatten()
            .collect()
    }
}
