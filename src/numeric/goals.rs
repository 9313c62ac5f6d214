//! A set as Prolog goals.

use super::cell::Cell;
use super::domain::{Domain, Types};
use super::expression::{Expression, Operator};
use super::linear::Linear;
use super::pieces::comparisons;
use super::scalar::{Rational, Scalar, integer_term};
use super::set::Set;
use crate::term::{Store, Symbol, Term};

/// The wider tests come first, so that the fewest are printed.
const TESTS: [(&str, Types); 6] = [
    ("number", Types::NUMBER),
    ("integer", Types::INTEGER),
    ("float", Types::FLOAT),
    ("atom", Types::ATOM),
    ("string", Types::STRING),
    ("compound", Types::COMPOUND),
];

struct Speller<'s> {
    store: &'s mut Store,
    variables: &'s [Term],
    goals: Vec<Term>,
}

impl Set {
    /// Goals on these `variables` that hold together for its tuples. Those of a [`Piece`] are
    /// comparisons, `is`, type tests and their negations. Another set may need `;` and `\=`.
    ///
    /// [`Piece`]: super::Piece
    pub fn goals(&self, store: &mut Store, variables: &[Term]) -> Vec<Term> {
        let mut speller = Speller {
            store,
            variables,
            goals: Vec::new(),
        };
        let cells = self.cells.iter().flat_map(|cell| {
            let operands =
                (0..self.arity()).filter(|&var| cell.is_linked(var) && !cell.is_denied(var));
            cell.clone().unmixed(Vec::from_iter(operands))
        });
        let mut options = Vec::from_iter(
            cells
                .flat_map(Cell::conjunctions)
                .map(|cell| speller.spell(cell)),
        );
        if options.len() == 1 {
            return options.swap_remove(0);
        }
        let options = Vec::from_iter(
            options
                .into_iter()
                .map(|goals| speller.join(",", goals, "true")),
        );
        vec![speller.join(";", options, "fail")]
    }
}

impl Speller<'_> {
    fn apply(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.store.symbol(name);
        self.store.compound(name, args)
    }

    fn join(&mut self, operator: &str, goals: Vec<Term>, unit: &str) -> Term {
        let joined = goals
            .into_iter()
            .rev()
            .reduce(|rest, goal| self.apply(operator, &[goal, rest]));
        joined.unwrap_or_else(|| self.apply(unit, &[]))
    }

    fn add(&mut self, name: &str, args: &[Term], holds: bool) {
        let goal = self.apply(name, args);
        let goal = if holds {
            goal
        } else {
            self.apply("\\+", &[goal])
        };
        self.goals.push(goal);
    }

    fn spell(&mut self, mut cell: Cell) -> Vec<Term> {
        let is_result = |var: &usize| {
            cell.assignments
                .iter()
                .any(|(it, holds)| *holds && it.result.as_variable() == Some(*var))
        };
        let (results, inputs): (Vec<usize>, Vec<usize>) =
            (0..cell.domains.len()).partition(is_result);
        inputs
            .into_iter()
            .for_each(|var| self.variable(&mut cell, var));
        for (assignment, holds) in &cell.assignments {
            let sides = [&assignment.result, &assignment.value].map(|it| self.expression(it));
            self.add("is", &sides, *holds);
        }
        results
            .into_iter()
            .for_each(|var| self.variable(&mut cell, var));
        for (form, ranges) in &cell.forms {
            let (left, right) = form
                .terms
                .iter()
                .cloned()
                .partition(|it| it.1 > Rational::ZERO);
            let [left, right] = [left, right].map(|terms| Linear {
                terms,
                ..Linear::default()
            });
            for (name, constant) in comparisons(ranges) {
                self.compare(&left, name, &Linear::from(constant).minus(&right));
            }
        }
        std::mem::take(&mut self.goals)
    }

    fn variable(&mut self, cell: &mut Cell, var: usize) {
        let holes = cell.domains[var].fill_holes();
        let is_compared = cell.is_linked(var) && !cell.is_denied(var);
        self.domain(var, &cell.domains[var], is_compared);
        for hole in holes {
            let sides = [self.variables[var], self.number(&hole)];
            self.add("\\=", &sides, true);
        }
    }

    fn domain(&mut self, var: usize, domain: &Domain, is_compared: bool) {
        let kinds = [
            (Types::INTEGER, Types::INTEGER),
            (Types::FINITE_FLOAT, Types::FLOAT),
        ];
        let kinds = kinds
            .into_iter()
            .filter(|(kind, _)| Domain::from(*kind).meets(domain));
        let types = kinds.fold(domain.others.without(Types::NOT_FINITE), |all, it| {
            all.or(it.1)
        });
        let subject = [self.variables[var]];
        if types.meets(Types::NIL) {
            let mut missing = Types::ALL.without(types);
            if missing.meets(Types::COMPOUND) {
                self.add("atomic", &subject, true);
                missing = missing.without(Types::COMPOUND);
            }
            for (name, test) in TESTS {
                if test.is_within(missing) {
                    self.add(name, &subject, false);
                    missing = missing.without(test);
                }
            }
            return;
        }
        let bounds = match types {
            Types::INTEGER => comparisons(&domain.integers()),
            Types::FLOAT | Types::NUMBER => comparisons(&domain.floats),
            _ => Vec::new(),
        };
        let is_implied =
            domain.has_numbers() && domain.ignores_type() && (is_compared || !bounds.is_empty());
        if let Some((name, _)) = TESTS.iter().find(|it| it.1 == types && !is_implied) {
            self.add(name, &subject, true);
        }
        for (name, constant) in bounds {
            self.compare(&Linear::variable(var), name, &constant.into());
        }
    }

    fn compare(&mut self, left: &Linear, name: &str, right: &Linear) {
        let sides =
            [left, right].map(|side| self.expression(&Expression::sum(side, Scalar::plain)));
        self.add(name, &sides, true);
    }

    /// A fraction that no decimal spells is a quotient.
    fn number(&mut self, number: &Scalar) -> Term {
        number.to_term(self.store).unwrap_or_else(|| {
            let (above, below) = number.value.clone().into_parts();
            let parts = [above, below.into()].map(|it| integer_term(self.store, &it));
            self.apply("/", &parts)
        })
    }

    fn expression(&mut self, expression: &Expression) -> Term {
        match expression {
            Expression::Variable(var) => self.variables[*var],
            Expression::Number(number) => self.number(number),
            Expression::Negated(operand) => {
                let operand = self.expression(operand);
                self.store.compound(Symbol::MINUS, &[operand])
            }
            Expression::Binary(operator, operands) => {
                let operands = operands.each_ref().map(|it| self.expression(it));
                self.apply(operator.name(), &operands)
            }
        }
    }
}

impl Operator {
    pub const ALL: [Operator; 4] = [
        Operator::Plus,
        Operator::Minus,
        Operator::Times,
        Operator::Over,
    ];

    pub fn name(self) -> &'static str {
        ["+", "-", "*", "/"][self as usize]
    }
}
