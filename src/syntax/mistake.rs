//! Why a clause could not be read, in words that name the cause.

use super::Diagnostic;
use super::token::Token;

/// Where the parser stopped. The numbers are positions among the clause's tokens.
pub enum Mistake {
    ExpectedTerm(usize),
    ExpectedOperator(usize),
    /// Neither of two operators can be the operand of the other.
    Clash(usize, usize),
    TooDeep(usize),
    Explained(Box<Diagnostic>),
}

impl From<Diagnostic> for Mistake {
    fn from(diagnostic: Diagnostic) -> Mistake {
        Mistake::Explained(Box::new(diagnostic))
    }
}

impl Mistake {
    pub fn explain(self, tokens: &[Token], _text: &str) -> Diagnostic {
        match self {
            Mistake::Explained(diagnostic) => *diagnostic,
            Mistake::ExpectedTerm(at)
            | Mistake::ExpectedOperator(at)
            | Mistake::Clash(_, at)
            | Mistake::TooDeep(at) => Diagnostic::error("syntax error").at(tokens[at].span, ""),
        }
    }
}
