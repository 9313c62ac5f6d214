//! The worked cases under `fixtures/`: their duals, and their answers.
//!
//! In a case, `%? Goal` is a query and the indented comments under it are its answers. After
//! `among the first N:` they are only some of them. `%revise` stands for `intneg revise`.

use std::fs;
use std::path::Path;

use intneg::Program;

use crate::command::intneg;
use crate::instances::{Instances, assert_covers};

const FOLDERS: [&str; 7] = [
    "abduction",
    "builtins",
    "explicit",
    "finite",
    "infinite",
    "revision",
    "transform",
];

pub struct Fixture {
    /// Such as `finite_game`.
    pub name: String,
    /// Relative to the repository's root.
    pub path: String,
    pub text: String,
}

pub struct Question {
    pub query: String,
    /// How many answers must be enough to cover those stated, if they are not all.
    pub first: Option<usize>,
    pub stated: Instances,
}

pub fn fixtures_in(folder: &str) -> Vec<Fixture> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fixtures")
        .join(folder);
    let mut paths: Vec<_> = fs::read_dir(directory)
        .unwrap()
        .map(|it| it.unwrap().path())
        .collect();
    paths.sort();
    let fixture = |path: &Path| {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        Fixture {
            name: format!("{folder}_{stem}"),
            path: format!("fixtures/{folder}/{stem}.pl"),
            text: fs::read_to_string(path).unwrap(),
        }
    };
    paths.iter().map(|path| fixture(path)).collect()
}

pub fn fixtures() -> Vec<Fixture> {
    FOLDERS.into_iter().flat_map(fixtures_in).collect()
}

impl Fixture {
    pub fn abduces(&self) -> bool {
        self.text.contains("abdcs(") || self.text.contains(":- abducible")
    }

    pub fn questions(&self) -> Vec<Question> {
        let question = |block: &str| {
            let mut lines = block.lines();
            let query = lines.next().unwrap().to_owned();
            let mut lines = lines.map_while(|line| line.strip_prefix("%  ")).peekable();
            let limit = lines.next_if(|line| line.starts_with("among the first"));
            let first = limit.map(|it| it.trim_matches(|c: char| !c.is_numeric()).parse().unwrap());
            let stated = Instances::read(lines.flat_map(|line| line.split(".  ")));
            Question {
                query,
                first,
                stated,
            }
        };
        self.text.split("\n%? ").skip(1).map(question).collect()
    }

    /// Fails unless `program` gives the answers that this case states.
    pub fn assert_answered_by(&self, program: &str) {
        let parsed = Program::parse(program).unwrap();
        for Question {
            query,
            first,
            stated,
        } in self.questions()
        {
            let found = Instances::of(&parsed, &query, first.unwrap_or(usize::MAX));
            assert_covers(&found, &stated, first.is_none(), &query, program);
        }
    }
}

pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({
        snapshot_path => "../../snapshots",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, { insta::assert_snapshot!(name, text) });
}

/// What `transform` prints for a file.
pub fn transformed(path: &str, options: &[&str]) -> String {
    let outcome = intneg(&[&["transform", path], options].concat(), "");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome.out
}

#[test]
fn the_dual_of_each_fixture() {
    for fixture in fixtures() {
        snapshot(
            &format!("dual_{}", fixture.name),
            &transformed(&fixture.path, &[]),
        );
    }
}

#[test]
fn each_pass_on_a_few_fixtures() {
    for name in [
        "finite/overlap",
        "finite/reachable",
        "infinite/even",
        "transform/regions",
    ] {
        for pass in ["nonoverlap", "exhaustive", "negate"] {
            let text = transformed(&format!("fixtures/{name}.pl"), &["--stop-after", pass]);
            snapshot(&format!("{pass}_{}", name.replace('/', "_")), &text);
        }
    }
}

#[test]
fn the_completion_of_a_few_fixtures() {
    for name in [
        "finite/bounded_forall",
        "finite/scope",
        "infinite/lists",
        "abduction/family",
    ] {
        let text = transformed(&format!("fixtures/{name}.pl"), &["--target", "completion"]);
        snapshot(&format!("completion_{}", name.replace('/', "_")), &text);
    }
}

#[test]
fn the_answers_of_each_fixture() {
    for fixture in fixtures() {
        let dual = transformed(&fixture.path, &[]);
        let mut transcript = String::new();
        let mut record = |heading: String, args: &[&str]| {
            let outcome = intneg(args, &dual);
            assert!(outcome.status <= 1, "{}: {}", fixture.path, outcome.err);
            let mut lines: Vec<&str> = outcome.out.lines().collect();
            lines.sort_unstable();
            transcript += &format!("{heading}\n{}\n\n", lines.join("\n"));
        };
        for Question { query, first, .. } in fixture.questions() {
            let limit = first.map(|count| format!("-n{}", count.min(4)));
            let args: Vec<&str> = ["run", "-q", &query]
                .into_iter()
                .chain(limit.as_deref())
                .collect();
            record(format!("?- {query}."), &args);
        }
        for line in fixture
            .text
            .lines()
            .filter(|line| line.starts_with("%revise"))
        {
            record(
                line.to_owned(),
                &line[1..].split_whitespace().collect::<Vec<_>>(),
            );
        }
        snapshot(&format!("answers_{}", fixture.name), &transcript);
    }
}

#[test]
fn duals_give_the_stated_answers() {
    for fixture in fixtures().iter().filter(|fixture| !fixture.abduces()) {
        fixture.assert_answered_by(&transformed(&fixture.path, &[]));
    }
}
