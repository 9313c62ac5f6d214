//! Finite numbers as exact rationals. A float stands for its shortest decimal text.

use dashu_int::{IBig, UBig};
use num_bigint::BigInt;

use crate::term::{Store, Term, View};

pub type Rational = dashu_ratio::RBig;

/// A number with its type, since `1` and `1.0` are different terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scalar {
    pub value: Rational,
    pub is_float: bool,
}

impl Scalar {
    /// An integer if the value is whole, and else a float.
    pub fn plain(value: Rational) -> Scalar {
        let is_float = !value.is_int();
        Scalar { value, is_float }
    }

    pub fn of(term: View) -> Option<Scalar> {
        let (value, is_float) = match term {
            View::Int(value) => (value.into(), false),
            View::BigInt(value) => {
                let bytes = value.to_signed_bytes_le();
                (IBig::from_le_bytes(&bytes).into(), false)
            }
            View::Float(value) => (decimal(value)?, true),
            _ => return None,
        };
        Some(Scalar { value, is_float })
    }

    /// There is none for a fraction such as a third, which no float stands for.
    pub fn to_term(&self, store: &mut Store) -> Option<Term> {
        match self.is_float {
            true => self.to_float().map(|float| store.float(float)),
            false => Some(integer_term(store, self.value.numerator())),
        }
    }

    pub(super) fn to_float(&self) -> Option<f64> {
        let float = self.value.to_f64().value();
        (decimal(float).as_ref() == Some(&self.value)).then_some(float)
    }
}

pub(super) fn integer_term(store: &mut Store, value: &IBig) -> Term {
    match i64::try_from(value) {
        Ok(small) => store.int(small),
        Err(_) => store.big_int(BigInt::from_signed_bytes_le(&value.to_le_bytes())),
    }
}

fn decimal(float: f64) -> Option<Rational> {
    let text = format!("{float:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let decimals = mantissa.split_once('.').map_or(0, |(_, rest)| rest.len());
    let exponent = exponent.parse::<isize>().ok()? - decimals as isize;
    let digits = IBig::from(mantissa.replace('.', "").parse::<i64>().ok()?);
    let power = UBig::from(10_u8).pow(exponent.unsigned_abs());
    Some(match exponent < 0 {
        true => Rational::from_parts(digits, power),
        false => (digits * power).into(),
    })
}
