//! The operator table.

use rustc_hash::FxHashMap;

use super::priority::CLAUSE;
use OpKind::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

/// Where an operator stands. An operand marked `y` may have the operator's own priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpKind {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

impl OpKind {
    pub fn from_name(name: &str) -> Option<OpKind> {
        Some(match name {
            "fx" => Fx,
            "fy" => Fy,
            "xfx" => Xfx,
            "xfy" => Xfy,
            "yfx" => Yfx,
            "xf" => Xf,
            "yf" => Yf,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub priority: u32,
    kind: OpKind,
    /// Whether the writer uses it. Words such as `from` and `table` are operators only for the sake
    /// of directives, and a program's own `from/2` should look as it was written.
    pub written: bool,
    /// Whether intneg adds it to those of SWI-Prolog and of the program.
    pub is_added: bool,
}

impl Op {
    /// The highest priority of the left operand.
    pub fn left(self) -> u32 {
        self.priority - u32::from(!matches!(self.kind, Yfx | Yf))
    }

    /// The highest priority of the right operand.
    pub fn right(self) -> u32 {
        self.priority - u32::from(!matches!(self.kind, Xfy | Fy))
    }
}

/// The operators of one name.
#[derive(Clone, Copy, Debug, Default)]
pub struct Roles {
    pub prefix: Option<Op>,
    pub infix: Option<Op>,
    pub postfix: Option<Op>,
}

/// Rows of a priority, a kind, and names separated by spaces.
type Table = &'static [(u32, OpKind, &'static str)];

const PROLOG: Table = &[
    (1200, Xfx, ":- --> =>"),
    (1200, Fx, ":- ?-"),
    (1105, Xfy, "|"),
    (1100, Xfy, ";"),
    (1050, Xfy, "-> *->"),
    (1000, Xfy, ","),
    (900, Fy, "\\+"),
    (800, Xfx, ":="),
    (700, Xfx, "= \\= == \\== @< @> @=< @>= =.. =@= \\=@= >:< :<"),
    (700, Xfx, "is < > =< >= =:= =\\="),
    (600, Xfy, ":"),
    (500, Yfx, "+ - /\\ \\/"),
    (400, Yfx, "* / // mod rem div rdiv xor << >>"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "- + \\"),
];

const PROLOG_DIRECTIVES: Table = &[
    (1150, Fx, "dynamic discontiguous initialization table"),
    (1150, Fx, "meta_predicate module_transparent multifile"),
    (1150, Fx, "public volatile"),
    (1150, Fx, "thread_local thread_initialization"),
    (700, Xfx, "as"),
    (1, Fx, "$"),
];

const INTNEG: Table = &[
    (1200, Xfx, "<-"),
    (1200, Fx, "<-"),
    (900, Fy, "not"),
    (700, Xfx, "≠"),
];

const INTNEG_DIRECTIVES: Table = &[
    (1150, Fx, "abducible revisable import export"),
    (1100, Xfx, "from"),
    (900, Fy, "tnot"),
];

const SCASP: Table = &[(700, Xfx, "#= #<> #< #> #=< #>=")];

#[derive(Clone, Debug)]
pub struct Operators(FxHashMap<Box<str>, Roles>);

impl Default for Operators {
    /// The operators with which every program starts.
    fn default() -> Operators {
        Operators::swi()
            .with(INTNEG, true, true)
            .with(INTNEG_DIRECTIVES, false, true)
            .with(SCASP, false, true)
    }
}

impl Operators {
    /// Only the operators that SWI-Prolog has.
    pub fn swi() -> Operators {
        Operators(FxHashMap::default())
            .with(PROLOG, true, false)
            .with(PROLOG_DIRECTIVES, false, false)
    }

    fn with(mut self, table: Table, written: bool, is_added: bool) -> Operators {
        for &(priority, kind, names) in table {
            let op = Op {
                priority,
                kind,
                written,
                is_added,
            };
            names.split(' ').for_each(|name| self.set(name, op));
        }
        self
    }

    /// Does what `op/3` does: priority 0 removes the operator. A refusal gives its reason.
    pub fn define(&mut self, priority: u32, kind: OpKind, name: &str) -> Result<(), String> {
        if priority > CLAUSE {
            return Err(format!("an operator's priority is at most {CLAUSE}"));
        }
        let harmless_bar = matches!(kind, Xfx | Xfy | Yfx) && priority > 1000;
        if matches!(name, "," | "[]" | "{}" | "[|]") || (name == "|" && !harmless_bar) {
            return Err(format!("`{name}` cannot be redefined as an operator"));
        }
        let op = Op {
            priority,
            kind,
            written: true,
            is_added: false,
        };
        self.set(name, op);
        Ok(())
    }

    fn set(&mut self, name: &str, op: Op) {
        let roles = self.0.entry(name.into()).or_default();
        let role = match op.kind {
            Fx | Fy => &mut roles.prefix,
            Xfx | Xfy | Yfx => &mut roles.infix,
            Xf | Yf => &mut roles.postfix,
        };
        *role = (op.priority > 0).then_some(op);
    }

    /// Whether the atom must be in brackets as an operand. The reader takes those of s(CASP) without.
    pub(super) fn needs_brackets(&self, name: &str) -> bool {
        let Roles {
            prefix,
            infix,
            postfix,
        } = self.roles(name);
        let is_plain = |op: &Op| op.is_added && name.starts_with('#');
        [prefix, infix, postfix]
            .iter()
            .flatten()
            .any(|op| !is_plain(op))
    }

    pub(super) fn roles(&self, name: &str) -> Roles {
        self.0.get(name).copied().unwrap_or_default()
    }
}
