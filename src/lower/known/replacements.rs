//! What to write in place of the Prolog predicates that intneg lacks.

pub const LOADING: &str = "name the file on the command line, or write `:- ensure_loaded(file).`";

const OWN_DEFINITION: &str = "define it by rules of your own, which may have this name; if it has a \
    side effect, leave it to the program that calls intneg";

/// The predicates, and what stands in for them. A name without an arity has any, and a `*` any ending.
const REPLACEMENTS: &[(&str, &str)] = &[
    (
        "var nonvar ground",
        "the test may be needless: negation and `dif/2` work on unbound variables, and arithmetic \
         waits for them; to tell kinds of term apart, use `atom/1`, `number/1` or `compound/1`",
    ),
    ("callable", "write `( atom(X) ; compound(X) )`"),
    (
        "must_be is_of_type",
        "use a type test such as `integer/1`, `atom/1` or `is_list/1`",
    ),
    (
        "=@= ?= subsumes_term #=",
        "compare terms with `=`, and numbers with `=:=` or `is`",
    ),
    (
        "\\=@= #\\= #<>",
        "`dif/2` says that two terms differ, and `=\\=` two numbers",
    ),
    (
        "#< #> #=< #>=",
        "the tests `<`, `>`, `=<` and `>=` wait for their operands",
    ),
    (
        "in ins label labeling indomain",
        "list the values with `between/3`; the tests on them may stand before it",
    ),
    (
        "all_different all_distinct is_set",
        "write `sort(List, Set), same_length(List, Set)`, or `dif/2` for each pair",
    ),
    (
        "freeze when",
        "call the goal itself: tests and negations wait for their values",
    ),
    (
        "copy_term term_variables numbervars setarg nb_setarg",
        "write the variables of such a term as constants, as in `v(1)`, and build a new term by rules",
    ),
    (
        "once",
        "call the goal itself: no answer is printed twice; to pick one of several, use \
         `aggregate_all(min(X), Goal, Least)`",
    ),
    ("ignore", "write `( Goal -> true ; true )`"),
    (
        "time distinct",
        "call the goal itself: no answer is printed twice, and --stats gives the time",
    ),
    (
        "repeat",
        "write a recursion, or count with `between(1, inf, N)`",
    ),
    (
        "catch catch_with_backtrace call_cleanup setup_call_cleanup",
        "test the inputs first, as in `number(X), Y is X + 1`: a false goal erases an error beside it",
    ),
    (
        "throw type_error domain_error existence_error instantiation_error assertion",
        "let the goal fail, return a term such as `error(Why)`, or write an integrity rule `false :- Body.`",
    ),
    (
        ">> apply",
        "give the goal a name, as a predicate of its own",
    ),
    (
        "^",
        "call the goal itself: `^` means something only in `setof/3`, `bagof/3` and `aggregate/3`",
    ),
    (
        "findall/4",
        "write `findall(Template, Goal, Front), append(Front, Tail, List)`",
    ),
    (
        "aggregate_all/4",
        "write `aggregate_all(set(Key), Goal, Keys)`, and aggregate over `member(Key, Keys)`",
    ),
    (
        "aggregate/4",
        "write `setof(Key, Goal, Keys)`, and `aggregate_all/3` over `member(Key, Keys)`",
    ),
    (
        "findnsols limit offset call_nth order_by",
        "collect the solutions with `findall/3`, order them with `sort/4`, and take some with `nth1/3`",
    ),
    ("foreach", "write `forall(Condition, Action)`"),
    (
        "predsort",
        "write `sort(Key, Order, List, Sorted)`, or make `Key-Value` pairs for `keysort/2`",
    ),
    ("memberchk_eq ord_memberchk", "write `memberchk/2`"),
    ("list_to_ord_set", "write `sort/2`"),
    (
        "ord_*",
        "use `union/3`, `subtract/3`, `intersection/3` or `subset/2`, and then `sort/2`",
    ),
    (
        "empty_assoc get_assoc put_assoc list_to_assoc rb_*",
        "keep a list of pairs, and look one up with `member(Key-Value, Pairs)`",
    ),
    (
        "plus",
        "write `Sum is X + Y`, or `Sum #= X + Y` to solve for any of the three",
    ),
    (
        "term_to_atom term_string atom_to_term name format/3",
        "make text with `atomic_list_concat/2`, and read it with `atom_number/2` or `atom_codes/2`",
    ),
    (
        "char_type code_type",
        "compare codes, as in `char_code(Char, Code), between(0'a, 0'z, Code)`",
    ),
    (
        "compound_name_arguments compound_name_arity",
        "use `=../2` or `functor/3`",
    ),
    (
        "write* print* portray_clause format nl tab put_char display",
        "leave it out: the values of a query's variables are printed for each answer",
    ),
    (
        "read* get_char get_code open close see seen tell told csv_*",
        "give the input as facts in a file, or as an argument of the query",
    ),
    (
        "assert* retract* abolish record* erase flag nb_* b_*",
        "put the facts in a file, or pass what changes as an argument; to count or collect, use \
         `aggregate_all/3`",
    ),
    (
        "random* get_time getenv",
        "pass the value as an argument, or list all values with `between/3` or `member/2`",
    ),
    (
        "clause",
        "state the rules as facts, as in `rule(Head, Body).`",
    ),
    (
        "current_predicate",
        "declare the predicate `dynamic`, and call it: without clauses it is false",
    ),
    (
        "halt",
        "leave it out: the exit status tells whether the query has an answer",
    ),
    ("consult ensure_loaded use_module", LOADING),
    (
        "trace spy debug",
        "--explain, or `:why` at the top level, shows how a result comes about",
    ),
    (
        "listing",
        "`intneg transform`, or `:dual p/1` at the top level, prints clauses",
    ),
];

pub fn replacement(name: &str, arity: usize) -> &'static str {
    let indicator = format!("{name}/{arity}");
    let matches = |pattern: &str| {
        pattern == name
            || pattern == indicator
            || pattern
                .strip_suffix('*')
                .is_some_and(|it| name.starts_with(it))
    };
    let entry = REPLACEMENTS.iter().find(|it| it.0.split(' ').any(matches));
    entry.map_or(OWN_DEFINITION, |it| it.1)
}
