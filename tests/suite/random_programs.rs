//! Seeded function-free programs, with overlapping heads, unsafe variables and loops of every kind.

use fastrand::Rng;

pub struct RandomProgram {
    pub text: String,
    pub queries: Vec<String>,
}

struct Generator {
    rng: Rng,
    predicates: Vec<(String, usize)>,
    is_explicit: bool,
}

const IN_FACTS: &[&str] = &["a", "b", "c", "a", "b", "c", "X"];
const IN_RULES: &[&str] = &["X", "X", "X", "Y", "Y", "Y", "Z", "a", "b"];
const IN_QUERIES: &[&str] = &["X", "Y", "a", "b", "z"];

fn call(name: &str, args: &[&str]) -> String {
    match args {
        [] => name.to_owned(),
        _ => format!("{name}({})", args.join(", ")),
    }
}

impl Generator {
    fn term(&mut self, terms: &[&'static str]) -> &'static str {
        terms[self.rng.usize(..terms.len())]
    }

    fn atom(&mut self, terms: &[&'static str]) -> String {
        let (name, arity) = self.predicates[self.rng.usize(..self.predicates.len())].clone();
        let args: Vec<&str> = (0..arity).map(|_| self.term(terms)).collect();
        let sign = if self.is_explicit && self.rng.u8(..3) == 0 {
            "-"
        } else {
            ""
        };
        format!("{sign}{}", call(&name, &args))
    }

    fn goal(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| self.atom(IN_RULES));
        let [s, t] = [(); 2].map(|()| self.term(IN_RULES));
        match self.rng.u8(..28) {
            0..11 => a,
            11..18 => format!("not {a}"),
            18 => format!("\\+ {a}"),
            19 => format!("dif({s}, {t})"),
            20 => format!("{s} = {t}"),
            21 => format!("({a} ; {b})"),
            22 => format!("\\+ ({a}, not {b})"),
            23 => format!("not {}", self.atom(&["_", "X", "Y"])),
            24 => format!("forall([Z], ({a} ; not {b}))"),
            25 => format!("[{s}, {t}] \\= [_W, _W]"),
            26 => format!("({a} -> {b} ; {s} = {t})"),
            _ => "undefined".to_owned(),
        }
    }

    fn rule(&mut self) -> String {
        let body: Vec<String> = (0..self.rng.usize(1..=3)).map(|_| self.goal()).collect();
        format!("{} :- {}.\n", self.atom(IN_RULES), body.join(", "))
    }
}

/// The names of the predicates end in the seed, so that several programs can share a file. Every
/// third program has explicit negation.
pub fn random_program(seed: u64) -> RandomProgram {
    let mut rng = Rng::with_seed(seed);
    let names = &["p", "q", "r", "s", "t"][..rng.usize(2..=5)];
    let predicate = |name| {
        (
            format!("{name}{seed}"),
            [0, 1, 1, 1, 2, 2, 2, 3][rng.usize(..8)],
        )
    };
    let mut it = Generator {
        predicates: names.iter().map(predicate).collect(),
        is_explicit: seed.is_multiple_of(3),
        rng,
    };
    let mut clauses: Vec<String> = (0..it.rng.usize(2..=7)).map(|_| it.rule()).collect();
    clauses.extend((0..it.rng.usize(1..=6)).map(|_| it.atom(IN_FACTS) + ".\n"));
    it.rng.shuffle(&mut clauses);
    let mut queries = Vec::new();
    for (name, arity) in &it.predicates[..2] {
        let atom = call(name, &["X", "Y", "Z"][..*arity]);
        queries.extend([format!("not {atom}"), atom]);
    }
    queries.push(format!(
        "{}, not {}",
        it.atom(IN_QUERIES),
        it.atom(IN_QUERIES)
    ));
    RandomProgram {
        text: clauses.concat(),
        queries,
    }
}
