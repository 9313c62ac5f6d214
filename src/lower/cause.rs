//! Why a goal has no dual.

use super::known::{LOADING, replacement};

#[derive(Clone)]
pub enum Cause {
    CutWithoutModes {
        /// The likeliest directive.
        line: String,
        /// Whether there are mode lines that it would have to replace.
        has_others: bool,
    },
    InnerCut,
    CutInQuery,
    CutInDual,
    Braces,
    ListAsGoal,
    VariableGoal,
    VariableModule,
    CommittedRule,
    ModedTable,
    UnknownAggregate,
    /// A predicate that some Prolog system supplies.
    Foreign {
        name: String,
        arity: usize,
    },
    /// A predicate without clauses, which an imported library may export.
    UnknownLibrary {
        indicator: String,
        library: String,
    },
}

impl Cause {
    pub fn reason(&self) -> String {
        let subject = match self {
            Cause::CutWithoutModes { .. } => "without modes, the cut has",
            Cause::InnerCut => "inside another goal, the cut has",
            Cause::CutInQuery | Cause::CutInDual => "the cut has",
            Cause::Braces => "constraints and aggregates in braces have",
            Cause::ListAsGoal => "a list as a goal loads files, which has",
            Cause::VariableGoal => "a goal that is not known until it runs has",
            Cause::VariableModule => {
                "a goal whose module is not known, or a conditional literal, has"
            }
            Cause::CommittedRule => "a `=>` rule commits, so it has",
            Cause::ModedTable => "a table with these modes has",
            Cause::UnknownAggregate => "this is no aggregate that intneg knows, so it has",
            Cause::Foreign { name, arity } => &format!("the Prolog predicate `{name}/{arity}` has"),
            Cause::UnknownLibrary { indicator, library } => {
                return format!(
                    "`{indicator}` has no clauses, and may come from `library({library})`, which \
                     intneg does not know"
                );
            }
        };
        format!("{subject} no dual")
    }

    /// What to write instead.
    pub fn remedy(&self) -> String {
        match self {
            Cause::CutWithoutModes { line, has_others } => {
                let verb = match has_others {
                    true => "its mode lines disagree, or have a `?`: replace them by one such as",
                    false => "add a line such as",
                };
                return format!(
                    "{verb} `{line}`, with `+` for each input and `-` for each output; or write \
                     `( Condition -> Then ; Else )`"
                );
            }
            Cause::InnerCut => {
                "write `( Condition -> Then ; Else )`, or give each branch a clause of its own"
            }
            Cause::CutInQuery => "leave it out; `-n 1` stops after one answer",
            Cause::CutInDual => {
                "add a `:- mode` line to the source and transform that again, or write \
                 `( Condition -> Then ; Else )`"
            }
            Cause::Braces => {
                "write comparisons without the braces, as they wait for their operands, and count \
                 with `aggregate_all/3`"
            }
            Cause::ListAsGoal => LOADING,
            Cause::VariableGoal => {
                "write the goal in the call, or give each goal a name and a clause, as in \
                 `holds(even, X) :- even(X).`"
            }
            Cause::VariableModule => {
                "leave the module out; for clingo's `A : C`, write `forall(C, A)`"
            }
            Cause::CommittedRule => {
                "write `Head :- Guard, !, Body.`, and a line such as `:- mode p(+, -).`"
            }
            Cause::ModedTable => {
                "give one argument the mode `min` or `max`; a pair such as `Cost-Path` carries a witness"
            }
            Cause::UnknownAggregate => {
                "write `count`, `sum(E)`, `max(E)`, `min(E)`, `max(E, W)`, `min(E, W)`, `bag(T)` or `set(T)`"
            }
            Cause::Foreign { name, arity } => replacement(name, *arity),
            Cause::UnknownLibrary { .. } => {
                "define it, or declare it `dynamic` if it is the program's own"
            }
        }
        .to_owned()
    }
}
