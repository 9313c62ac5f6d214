//! Why a goal has no dual.

#[derive(Clone)]
pub enum Cause {
    Cut,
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
            Cause::Cut => "the cut has",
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

    /// What to write instead, where intneg has something close.
    pub fn remedy(&self) -> Option<&'static str> {
        match self {
            Cause::Cut => {
                Some("write `( Condition -> Then ; Else )`, or guard the other clauses with `\\+`")
            }
            Cause::ModedTable => Some(
                "give one argument the mode `min` or `max`; a pair such as `Cost-Path` carries a witness",
            ),
            Cause::UnknownAggregate => Some(
                "write `count`, `sum(E)`, `max(E)`, `min(E)`, `max(E, W)`, `min(E, W)`, `bag(T)` or `set(T)`",
            ),
            Cause::Foreign { name, .. } => replacement(name),
            Cause::UnknownLibrary { .. } => {
                Some("define it, or declare it `dynamic` if it is the program's own")
            }
            _ => None,
        }
    }
}

/// What stands in for the Prolog predicates of this name.
fn replacement(name: &str) -> Option<&'static str> {
    Some(match name {
        "=@=" | "#=" => "compare terms with `=`, and numbers with `=:=` or `is`",
        "#\\=" | "#<>" => "`dif/2` says that two terms differ, and `=\\=` two numbers",
        "#<" | "#>" | "#=<" | "#>=" => "the tests `<`, `>`, `=<` and `>=` wait for their operands",
        "once" => "call the goal itself: no answer is printed twice",
        ">>" => "give the lambda a name, as a predicate of its own",
        "write" | "writeln" | "writeq" | "print" | "format" | "nl" => {
            "leave it out: the values of a query's variables are printed for each answer"
        }
        "findall" | "bagof" | "setof" => {
            "a query gives all its answers anyway; in a rule, say \"all\" with `forall/2` and \
             \"none\" with `\\+`"
        }
        "aggregate_all" | "aggregate" => {
            "--count counts the answers, and `p(X), \\+ (p(_Y), _Y > X)` finds the greatest"
        }
        "assert" | "asserta" | "assertz" | "retract" | "retractall" => {
            "put the facts in a file, or pass what changes as an argument"
        }
        "var" | "nonvar" | "ground" => {
            "the test may be needless: negation and `dif/2` work on unbound variables, and \
             arithmetic waits for them"
        }
        "atom" | "atomic" | "number" | "integer" | "float" | "compound" => {
            "list the values in a predicate, or tag them, as in `num(3)`"
        }
        "@<" | "@>" | "@=<" | "@>=" | "compare" => {
            "terms have no order here: compare numbers with `<`, or use `dif/2`"
        }
        "sort" | "msort" | "predsort" | "keysort" => {
            "`list_to_set/2` drops repeats; to sort numbers, define the predicate with `=<`"
        }
        "consult" | "ensure_loaded" => {
            "name the file on the command line, or write `:- ensure_loaded(file).`"
        }
        "trace" | "spy" => "--explain, or `:why` at the top level, shows how a result comes about",
        "listing" => "`intneg transform`, or `:dual p/1` at the top level, prints clauses",
        _ => return None,
    })
}
