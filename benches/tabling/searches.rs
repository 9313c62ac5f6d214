//! Generate-and-test programs beside SWI-Prolog, and other ways to write them.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::support::{Measurement, best_of, intneg};
use crate::{RUNS, cost, counts, header, swipl};

struct Search {
    name: &'static str,
    rules: &'static str,
    facts: fn() -> String,
    query: &'static str,
    /// What each variant does, a text of the rules, and its replacement.
    variants: &'static [(&'static str, &'static str, &'static str)],
}

const SEARCHES: [Search; 4] = [
    Search {
        name: "queens",
        rules: include_str!("queens.pl"),
        facts: || format!("rows({:?}).", Vec::from_iter(1..=11)),
        query: "queens(Qs)",
        variants: &[
            ("`+ 0` in a sum", "P + D,", "P + 0 + D + 0 + 0 + 0,"),
            (
                "goals reversed",
                "pick(Q, Rows, Rest), safe(Q, 1, Placed), place(Rest, [Q|Placed], Qs).",
                "place(Rest, [Q|Placed], Qs), safe(Q, 1, Placed), pick(Q, Rows, Rest).",
            ),
            (
                "clauses swapped",
                "pick(X, [X|Xs], Xs).\npick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).",
                "pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).\npick(X, [X|Xs], Xs).",
            ),
            (
                "tests in a helper",
                r"Q =\= P + D, Q =\= P - D, E is D + 1, safe(Q, E, Ps).",
                "apart(Q, P, D), E is D + 1, safe(Q, E, Ps).\n\
                 apart(Q, P, D) :- Q =\\= P + D, Q =\\= P - D.",
            ),
        ],
    },
    Search {
        name: "send-more",
        rules: include_str!("send_more.pl"),
        facts: || format!("pool({:?}).", Vec::from_iter(0..10)),
        query: "puzzle(L)",
        variants: &[
            ("`+ 0` in a sum", "+ Y.", "+ Y + 0 + 0 + 0."),
            (
                "goals reversed",
                "select(D, Pool, Rest), digits(Ds, Rest)",
                "digits(Ds, Rest), select(D, Pool, Rest)",
            ),
            (
                "tests in a helper",
                "M > 0,\n",
                "M > 0, adds(S, E, N, D, M, O, R, Y).\nadds(S, E, N, D, M, O, R, Y) :-\n",
            ),
        ],
    },
    Search {
        name: "zigzag",
        rules: include_str!("zigzag.pl"),
        facts: || format!("items({:?}).", Vec::from_iter(0..10)),
        query: "zigzag(P)",
        variants: &[
            (
                "goals reversed",
                "items(L), permutation(L, P), up(P)",
                "up(P), permutation(L, P), items(L)",
            ),
            (
                "generator in a helper",
                "items(L), permutation(L, P), up(P).",
                "arranged(P), up(P).\narranged(P) :- items(L), permutation(L, P).",
            ),
        ],
    },
    Search {
        name: "greatest",
        rules: r"top(X) :- score(X), \+ (score(Y), Y > X).",
        facts: || String::from_iter((0..20_000).map(|it| format!("score({it}).\n"))),
        query: "top(X)",
        variants: &[(
            "comparison turned round",
            "score(Y), Y > X",
            "X - Y < 0, score(Y)",
        )],
    },
];

impl Search {
    fn count(&self, file: &Path, rules: &str) -> Result<Measurement> {
        fs::write(file, format!("{rules}\n{}\n", (self.facts)()))?;
        let options = ["-q", self.query, "--count", "--format", "json"];
        best_of(RUNS, intneg().arg("run").arg(file).args(options))
    }
}

pub fn against_swi(folder: &Path) -> Result<()> {
    header(&[
        "workload",
        "answers",
        "intneg",
        "SWI-Prolog",
        "times faster",
    ]);
    let file = folder.join("search.pl");
    for search in SEARCHES {
        let (name, ours) = (search.name, search.count(&file, search.rules)?);
        let goal = format!("aggregate_all(count, {}, N), print(N)", search.query);
        let ((answers, _), theirs) = (counts(&ours)?, swipl(&[&file], &goal)?);
        ensure!(
            theirs.stdout == answers.to_string(),
            "{name}: the answers differ"
        );
        let ratio = theirs.seconds / ours.seconds;
        let (ours, theirs) = (cost(&ours), cost(&theirs));
        println!("| {name} | {answers} | {ours} | {theirs} | {ratio:.1} |");
    }
    Ok(())
}

pub fn variants(folder: &Path) -> Result<()> {
    header(&["workload", "variant", "intneg", "ratio of times"]);
    let file = folder.join("search.pl");
    for search in SEARCHES {
        let (name, plain) = (search.name, search.count(&file, search.rules)?);
        for (change, old, new) in search.variants {
            ensure!(
                search.rules.contains(old),
                "{name}, {change}: nothing to replace"
            );
            let variant = search.count(&file, &search.rules.replace(old, new))?;
            ensure!(
                counts(&variant)? == counts(&plain)?,
                "{name}, {change}: the answers differ"
            );
            let ratio = variant.seconds / plain.seconds;
            println!("| {name} | {change} | {} | {ratio:.2} |", cost(&variant));
        }
    }
    Ok(())
}
