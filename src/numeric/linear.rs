//! Sums of multiples of variables.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};

use super::scalar::Rational;

/// Its terms are in the order of their variables, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    pub terms: Vec<(usize, Rational)>,
    pub constant: Rational,
}

impl From<Rational> for Linear {
    fn from(constant: Rational) -> Linear {
        let terms = Vec::new();
        Linear { terms, constant }
    }
}

impl Linear {
    pub fn variable(var: usize) -> Linear {
        Linear {
            terms: vec![(var, Rational::ONE)],
            constant: Rational::ZERO,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|&(var, _)| var)
    }

    pub fn coefficient(&self, var: usize) -> Option<&Rational> {
        self.terms.iter().find(|it| it.0 == var).map(|it| &it.1)
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// Whether it is an integer wherever its variables are.
    pub fn is_integral(&self) -> bool {
        self.constant.is_int() && self.terms.iter().all(|it| it.1.is_int())
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: &Rational, other: &Linear) -> Linear {
        if !other.constant.is_zero() {
            self.constant += product(factor, &other.constant);
        }
        for (var, coefficient) in &other.terms {
            match self.terms.binary_search_by_key(var, |it| it.0) {
                Ok(at) => self.terms[at].1 += product(factor, coefficient),
                Err(at) => self.terms.insert(at, (*var, product(factor, coefficient))),
            }
        }
        self.terms.retain(|it| !it.1.is_zero());
        self
    }

    pub fn minus(self, other: &Linear) -> Linear {
        self.plus(&Rational::NEG_ONE, other)
    }

    pub fn times(&self, factor: &Rational) -> Linear {
        Linear::default().plus(factor, self)
    }

    pub fn substitute(&self, image: impl Fn(usize) -> Linear) -> Linear {
        let add = |sum: Linear, (var, factor): &(usize, Rational)| sum.plus(factor, &image(*var));
        self.terms.iter().fold(self.constant.clone().into(), add)
    }

    /// The factor that makes its coefficients coprime integers, of which the first is positive.
    pub fn normalizing_factor(&self) -> Rational {
        let Some((_, first)) = self.terms.first() else {
            return Rational::ONE;
        };
        let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
        for (_, coefficient) in &self.terms {
            divisor = coefficient.numerator().gcd(&IBig::from(divisor));
            multiple *= coefficient.denominator() / (&multiple).gcd(coefficient.denominator());
        }
        Rational::from_parts(multiple.into(), divisor) * first.signum()
    }
}

/// Most factors are whole, and then no fraction has to be reduced.
fn product(left: &Rational, right: &Rational) -> Rational {
    match left.is_int() && right.is_int() {
        true => (left.numerator() * right.numerator()).into(),
        false => left * right,
    }
}
