//! The Datalog workloads, compiled by Ascent over plain integers.
//!
//! `compiled WORKLOAD FACTS serial|parallel` prints the number of answers.

use std::collections::HashMap;
use std::error::Error;
use std::mem::ManuallyDrop;

/// A fact of one argument has `0` as its second.
type Tables<'a> = HashMap<&'a str, Vec<(u32, u32)>>;

fn tables(text: &str) -> Option<Tables<'_>> {
    let mut tables = Tables::new();
    for line in text.lines() {
        let (name, args) = line.strip_suffix(").")?.split_once('(')?;
        let (first, second) = args.split_once(',').unwrap_or((args, "0"));
        let row = (first.parse().ok()?, second.parse().ok()?);
        tables.entry(name).or_default().push(row);
    }
    Some(tables)
}

/// The size of `answer`, by one of Ascent's two macros. Freeing the relations is not timed.
macro_rules! count {
    ($engine:ident, $tables:ident, [$($input:ident),*] $($rules:tt)*) => {{
        ascent::$engine! { struct Rules; $(relation $input(u32, u32);)* $($rules)* }
        let mut rules = ManuallyDrop::new(Rules::default());
        $(rules.$input = $tables.remove(stringify!($input))?.into_iter().collect();)*
        rules.run();
        rules.answer.len()
    }};
}

macro_rules! workloads {
    ($($name:literal => { $($program:tt)* })*) => {
        // The lints are about the code that Ascent writes.
        #[allow(clippy::all)]
        fn answers(workload: &str, mut tables: Tables, is_parallel: bool) -> Option<usize> {
            Some(match workload {
                $($name if is_parallel => count!(ascent_par, tables, $($program)*),
                $name => count!(ascent, tables, $($program)*),)*
                _ => return None,
            })
        }
    };
}

workloads! {
    "closure" => {
        [edge] relation answer(u32, u32);
        answer(x, y) <-- edge(x, y);
        answer(x, y) <-- answer(x, z), edge(z, y);
    }
    "closure-squared" => {
        [edge] relation answer(u32, u32);
        answer(x, y) <-- edge(x, y);
        answer(x, y) <-- answer(x, z), answer(z, y);
    }
    "unreachable" => {
        [edge, node] relation reach(u32); relation answer(u32);
        reach(0);
        reach(y) <-- reach(x), edge(x, y);
        answer(x) <-- node(x, _), !reach(x);
    }
    "points-to" => {
        [alloc, assign, load, store] relation answer(u32, u32); relation heap(u32, u32);
        answer(v, o) <-- alloc(v, o);
        answer(v, o) <-- assign(v, w), answer(w, o);
        answer(v, o) <-- load(v, w), answer(w, b), heap(b, o);
        heap(b, o) <-- store(v, w), answer(v, b), answer(w, o);
    }
    "policy" => {
        [joined, subgroup, grant, deny]
        relation within(u32, u32); relation denied(u32, u32); relation answer(u32, u32);
        within(u, g) <-- joined(u, g);
        within(u, h) <-- within(u, g), subgroup(g, h);
        denied(u, d) <-- within(u, g), deny(g, d);
        answer(u, d) <-- within(u, g), grant(g, d), !denied(u, d);
    }
    "generation" => {
        [parent] relation answer(u32, u32);
        answer(x, y) <-- parent(p, x), parent(p, y), if x != y;
        answer(x, y) <-- answer(a, b), parent(a, x), parent(b, y);
    }
    "alias" => {
        [assign, deref] relation flow(u32, u32); relation cell(u32, u32); relation answer(u32, u32);
        flow(x, y), flow(x, x), flow(y, y), cell(x, x), cell(y, y) <-- assign(x, y);
        flow(x, y) <-- assign(x, z), cell(z, y);
        flow(x, y) <-- flow(x, z), flow(z, y);
        cell(x, w) <-- deref(y, x), answer(y, z), deref(z, w);
        answer(x, y) <-- flow(z, x), flow(z, y);
        answer(x, y) <-- flow(z, x), cell(z, w), flow(w, y);
    }
    "triangles" => {
        [edge] relation answer(u32, u32, u32);
        answer(x, y, z) <-- edge(x, y), edge(y, z), edge(z, x);
    }
    "liveness" => {
        [next, reads, writes] relation live(u32, u32); relation answer(u32, u32);
        live(v, p) <-- reads(v, p);
        live(v, p) <-- live(v, q), next(p, q), !writes(v, p);
        answer(v, p) <-- writes(v, p), next(p, q), !live(v, q);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [workload, facts, engine] = &args[..] else {
        return Err("usage: compiled WORKLOAD FACTS serial|parallel".into());
    };
    let text = std::fs::read_to_string(facts)?;
    let tables = tables(&text).ok_or("a line is no fact of one or two integers")?;
    let count = answers(workload, tables, engine == "parallel");
    println!(
        "{}",
        count.ok_or("no such workload, or a table is missing")?
    );
    Ok(())
}
