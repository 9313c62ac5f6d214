//! CSV, TSV and JSON Lines as facts, and answers as CSV.

use std::fs;

use intneg::{ColumnType, Error, Form, Limits, Program, Table, Value};

use crate::command::{Outcome, command, finish, intneg, run};
use crate::environment::{has_swipl, seeds};
use crate::fixtures::snapshot;

/// Runs the binary in a folder that has these files. The arguments are divided at spaces.
fn among(files: &[(&str, &[u8])], arguments: &str, input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let mut command = command(&Vec::from_iter(arguments.split_whitespace()));
    command.current_dir(folder.path());
    finish(command, input)
}

/// The facts of `t` as the dual has them, with all that is said about the file.
fn read(file: &str, content: impl AsRef<[u8]>, options: &str) -> (String, Outcome) {
    let outcome = among(
        &[(file, content.as_ref())],
        &format!("transform --facts t={file} {options}"),
        "",
    );
    let facts = outcome.out.lines().filter(|it| it.starts_with("t("));
    (Vec::from_iter(facts).join(" "), outcome)
}

#[track_caller]
fn assert_reads(file: &str, content: impl AsRef<[u8]>, options: &str, expected: &str) {
    let (facts, outcome) = read(file, content, &format!("{options} --deny-warnings"));
    assert_eq!(facts, expected, "{}", outcome.err);
}

#[test]
fn saved_forms_give_the_same_facts() {
    let clean = "name,note,age\nZoë,\"a, b\nc\",34\nbob,,-1.5\n";
    let with = |separator: &str| {
        clean
            .replace(',', separator)
            .replace(&format!("a{separator} b"), "a, b")
    };
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| {
        Vec::from_iter(text.encode_utf16().flat_map(bytes))
    };
    let texts = [
        clean.to_owned(),
        with(";"),
        with("\t"),
        with("|"),
        with(" ,\u{a0} "),
        with(" \t "),
        format!("sep=;\n{}", with(";")),
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.trim_end().to_owned(),
        format!("{clean}\x1A"),
        format!("Staff\n{clean}"),
        format!("Staff, by age\n\n{}", with(";")),
        format!("\n\"Staff, by age\",,\nPrinted:,today,\n,,\n{clean},,\n \n"),
        clean.replace("34\n", "34\n\n  \n,,\n"),
        "name,note,age,\nZoë,\"a, b\nc\",34,,\nbob,,-1.5,".to_owned(),
        "\"name\",\"note\",\"age\"\n\"Zoë\",\"a, b\nc\",\"34\"\n\"bob\",\"\",\"-1.50\"".to_owned(),
        "{\"name\":\"Zo\\u00eb\",\"note\":\"a, b\\nc\",\"age\":34}\r\n\n{\"age\":-15e-1,\"note\":\"\",\"name\":\"bob\"}".to_owned(),
        "[\"Zoë\", \"a, b\\nc\", 34]\n[\"bob\", \"\", -1.5]\n".to_owned(),
    ];
    let encoded = [
        utf16(format!("\u{feff}{}", with("\t")), u16::to_le_bytes),
        utf16(clean.to_owned(), u16::to_be_bytes),
        clean.chars().map(|it| u8::try_from(it).unwrap()).collect(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_reads(
            "export.txt",
            bytes,
            "",
            r"t('Zoë', 'a, b\nc', 34). t(bob, '', -1.5).",
        );
    }
}

#[test]
fn an_export_of_a_spreadsheet_is_settled_by_options() {
    assert_reads(
        "t.csv",
        include_bytes!("../../fixtures/data/spreadsheet.csv"),
        "--columns t=pay:decimal-comma,NO.:text,3,name --skip-footer t=1",
        r#"t(1200.5, '007', 'a; b\n"c"', 'Zoë Weiß'). t(-3.0, '112', '', 'José')."#,
    );
}

#[test]
fn a_cell_is_a_number_only_if_it_prints_the_same() {
    let numbers = "0 -7 1.5 -0.0 0.0001 1.0e22 0.30000000000000004 123456789012345678901234567890";
    let atoms = "007 -0 +5 1e3 1. .5 0x1F 1_000 1.0Inf 0.00001 0.10000000000000001 2024-01-31 X";
    let rows = |cells: &str| format!("x\n{}", cells.replace(' ', "\n"));
    let facts = |cells: &str, quote| {
        Vec::from_iter(cells.split(' ').map(|it| format!("t({quote}{it}{quote})."))).join(" ")
    };
    assert_reads(
        "t.csv",
        rows(numbers),
        "--type t=x:mixed",
        &facts(numbers, ""),
    );
    assert_reads("t.csv", rows(atoms), "--type t=x:mixed", &facts(atoms, "'"));
    assert_reads(
        "t.csv",
        "x\n2.500\n3.00\n\"\"\n\" a \"",
        "--type t=x:mixed",
        "t(2.5). t(3.0). t(''). t(' a ').",
    );
}

/// Each is a file that gets a warning, an option that the warning names, and the facts with that.
const DOUBTS: [(&str, &str, &str); 22] = [
    ("a;b\nx;1,5\n", "--type t=b:decimal-comma", "t(x, 1.5)."),
    ("a,b\nx,\"1,200\"\n", "--type t=b:number", "t(x, 1200)."),
    ("a;b\nx;1.200\n", "--type t=b:decimal-comma", "t(x, 1200)."),
    (
        "a\n($1 200.50)\n$3\n",
        "--type t=a:number",
        "t(-1200.5). t(3).",
    ),
    ("a\n1\nn/a\n", "--missing t=n/a", "t(1). t('')."),
    (
        "a\n1\nmany\n2\n",
        "--type t=a:mixed",
        "t(1). t(many). t(2).",
    ),
    (
        "zip\n01234\n56789\n",
        "--type t=zip:text",
        "t('01234'). t('56789').",
    ),
    ("a\n1.0\n2.0\n", "--type t=a:integer", "t(1). t(2)."),
    (
        "a\nTRUE\nFALSE\n",
        "--type t=a:boolean",
        "t(true). t(false).",
    ),
    (
        "a\n2024-01-31\n1/2/2024\n",
        "--type t=a:day-first",
        "t('2024-01-31'). t('2024-02-01').",
    ),
    (
        "a\n1/2/2024 9:30\n",
        "--type t=a:month-first",
        "t('2024-01-02 9:30').",
    ),
    (
        "a\n29 Feb 2024\n\"March 1, 2024\"\n",
        "--type t=a:date",
        "t('2024-02-29'). t('2024-03-01').",
    ),
    (
        "a\nZoe\u{308}\u{a0}B\n",
        "--type t=a:clean-text",
        "t('Zoë B').",
    ),
    (
        "a\n2024-01-31\n1st May\n",
        "--type t=a:mixed",
        "t('2024-01-31'). t('1st May').",
    ),
    (
        "By,ann\nOn,2024-01-31\n\na,b\nx,y\n",
        "--header t=4",
        "t(x, y).",
    ),
    ("Team list\n\nuser\nann\n", "--header t=3", "t(ann)."),
    ("ann,34\nbob,41\n", "--no-header", "t(ann, 34). t(bob, 41)."),
    ("Staff, 2024\n\na,b\nx,y\n", "--header t=3", "t(x, y)."),
    ("a,b\n,kg\nx,1\n", "--skip-rows t=1", "t(x, 1)."),
    ("a,b\nx,1\nTotal,1\n,\n", "--skip-footer t=1", "t(x, 1)."),
    ("a,b;c\nx,y;z\n", "--separator t=,", "t(x, 'y;z')."),
    ("{\"a\": \"12\"}\n", "--type t=a:number", "t(12)."),
];

#[test]
fn each_doubt_names_an_option_that_settles_it() {
    let mut messages = String::new();
    for (content, option, expected) in DOUBTS {
        let (_, outcome) = read("t.txt", content, "");
        assert!(
            outcome.status == 0 && outcome.err.contains(&format!("`{option}`")),
            "{content}: {outcome:?}"
        );
        assert_reads("t.txt", content, option, expected);
        messages += &outcome.err;
    }
    snapshot("data_doubts", &messages);
}

#[test]
fn each_fault_is_an_error_with_its_place() {
    let mut messages = String::new();
    for (file, content, options, place) in [
        ("t.csv", "a,b\nx,y\nx,y,z\n", "", "3:5"),
        ("t.csv", "a,b\nx,y,z\nu,v,w\n", "", "2:5"),
        ("t.csv", "a,b\nx,\"y\ny\"\n(1 row)\n", "", "4:1"),
        ("t.csv", "a,\nx,\ny,z\nu,\nv,\n", "", "3:3"),
        ("t.csv", "x,y\nu,v,w\n", "--no-header", "2:5"),
        ("t.csv", "price\n1,5\n2,5\n", "", "2:3"),
        ("t.csv", "a,b\nx,\"y\nu,v\n", "", "2:3"),
        ("t.csv", "a;b\nx;\"y\nu;\"v\"\n", "", "2:3"),
        ("t.csv", "\"a\";\"b\nx;y\n", "", "1:5"),
        ("t.tsv", "a\tb\n\"Al\" Lee\ty\n", "", "2:4"),
        ("t.csv", "", "", "1:1"),
        ("t.csv", "a,b\nx,y\n", "--columns t=a,c", "1:1"),
        ("t.csv", "a,a\nx,y\n", "--columns t=a", "1:1"),
        ("t.csv", "a\n1\n1.5\n", "--type t=a:integer", "3:1"),
        ("t.csv", "a\n1 kg\n2 g\n", "--type t=a:number", "3:1"),
        ("t.csv", "a\n\"1,5\"\n", "--type t=a:number", "2:1"),
        ("t.csv", "a\n29/02/2023\n", "--type t=a:day-first", "2:1"),
        ("t.jsonl", "[1, 2]\n[1]\n", "", "2:1"),
        ("t.jsonl", "[1]\n{\"a\": 1}\n", "", "2:1"),
        ("t.jsonl", "{\"a\": 1}\n{\"a\": 1, \"b\": 2}\n", "", "2:10"),
        ("t.jsonl", "{\"a\": 1, \"b\": 2}\n{\"a\": 1}\n", "", "2:1"),
        ("t.jsonl", "{\"a\": 1}\n{\"a\": 1, \"a\": 2}\n", "", "2:10"),
        ("t.jsonl", "{\"a\": {\"b\": 1}}\n", "", "1:7"),
        ("t.jsonl", "[1e999]\n", "", "1:2"),
        ("t.jsonl", "[\"é\", NaN]\n", "", "1:7"),
        ("t.json", "[{\"a\": 1}, {\"a\": 2}]\n", "", "1:1"),
    ] {
        let (_, outcome) = read(file, content, options);
        assert!(
            outcome.status == 2 && outcome.err.contains(&format!("{file}:{place}")),
            "{content}: {outcome:?}"
        );
        messages += &outcome.err;
    }
    snapshot("data_faults", &messages);
}

#[test]
fn a_row_that_gives_no_fact_is_mentioned() {
    for (content, message) in [
        ("Staff\na,b\nx,y\n", "1 row above it gave no fact"),
        (
            "By,ann\nOn,monday\n\na,b,c\nx,y,z\n",
            "2 rows above it gave no fact",
        ),
        ("a,b\nx,y\na,b\n", "repeats the header"),
        (
            "a,b\nx;y\nu;v\n",
            "warning: the header is taken to be on line 2",
        ),
        ("ann,sales\nbob,sales\n", "looks like a row of data"),
        (
            "ann@example.org\nbob@example.org\n",
            "looks like a row of data",
        ),
    ] {
        let (_, outcome) = read("t.csv", content, "");
        assert!(
            outcome.status == 0 && outcome.err.contains(message),
            "{outcome:?}"
        );
    }
    assert_reads("t.csv", "Name:,Team:\nx,y\nu,v\n", "", "t(x, y). t(u, v).");
    assert_reads("t.csv", "a,b\n\nx,y\nu,v\n", "", "t(x, y). t(u, v).");
    assert_reads("t.tsv", "a\nx, y\nu, v\n", "", "t('x, y'). t('u, v').");
    assert_reads("t.csv", ",name\n0,x\n1,y\n", "", "t(0, x). t(1, y).");
    assert_reads("t.csv", "tags\na;b\nc\nd\n", "", "t('a;b'). t(c). t(d).");
    assert_reads("t.csv", "x,,\ny,z,\n", "--no-header", "t(x, ''). t(y, z).");
    assert_reads(
        "t.tsv",
        "a\n\"Al\" Lee\n",
        "--no-quotes t",
        "t('\"Al\" Lee').",
    );
    assert_reads(
        "t.csv",
        "a\nLee, Al\n",
        "--separator t=none",
        "t('Lee, Al').",
    );
}

#[test]
fn another_code_page_gets_a_warning() {
    let (_, outcome) = read("t.csv", b"name\n\xC0\xED\xED\xE0\n", "");
    assert!(
        outcome.err.contains("Windows-1252") && outcome.err.contains("t.csv:2:1"),
        "{outcome:?}"
    );
}

#[test]
fn json_has_lists_and_picked_keys_may_be_missing() {
    let content = "{\"a\": [1, [\"X\"]], \"o\": {\"k\": 1}}\n{\"a\": true, \"b\": 2.0, \"c\": 0}\n";
    assert_reads(
        "t.jsonl",
        content,
        "--columns t=b,a,o:text",
        r#"t(null, [1, ['X']], '{"k": 1}'). t(2.0, true, null)."#,
    );
}

#[test]
fn limits_are_met_exactly() {
    let load =
        |content: String| match Program::parse_with("", [Table::bytes("t", content).no_header()]) {
            Ok(_) => String::new(),
            Err(Error::Input(reports)) => reports[0].message().to_owned(),
            Err(other) => panic!("{other}"),
        };
    let cell = "x".repeat(1 << 20);
    for (before, after) in [("", ""), ("", ",y\n"), ("\"", "\"\n"), ("[\"", "\"]")] {
        assert_eq!(load(format!("{before}{cell}{after}")), "");
        assert_eq!(
            load(format!("{before}{cell}x{after}")),
            "a cell may have at most 1 MiB"
        );
    }
    assert_eq!(load([&*cell; 9].join(",")), "a row may have at most 8 MiB");
    assert_eq!(load(["x"; 16384].join(",")), "");
    assert_eq!(
        load(["x"; 16385].join(",")),
        "a row may have at most 16384 cells"
    );
}

#[cfg(unix)]
#[test]
fn a_line_without_end_is_refused() {
    let outcome = run("", "true", &["--facts", "t=/dev/zero"]);
    assert!(
        outcome.status == 2 && outcome.err.contains("at most 8 MiB"),
        "{outcome:?}"
    );
}

const STAFF: (&str, &[u8]) = ("staff.csv", b"name,team,age\nann,sales,34\n");

#[test]
fn columns_that_do_not_fit_a_call_are_an_error() {
    let rules = "outsider(X) :- not staff(X, _).";
    let dual = intneg(&["transform"], rules).out;
    for (program, goal) in [
        (rules, "outsider(ann)"),
        (&dual, "outsider(ann)"),
        ("", "staff(X,Y)"),
        (":- dynamic staff/2.", "staff(X,Y)"),
    ] {
        let outcome = among(&[STAFF], &format!("run - staff.csv -q {goal}"), program);
        assert!(
            outcome.status == 2 && outcome.err.contains("name,team,age"),
            "{outcome:?}"
        );
        let outcome = among(
            &[STAFF],
            &format!("run - staff.csv -q {goal} --columns staff=name,age"),
            program,
        );
        assert!(outcome.status < 2, "{outcome:?}");
    }
    let outcome = among(
        &[STAFF],
        "run - staff.csv -q p(X)",
        "p(X) :- staff(X). staff(X) :- staff(X, _, _).",
    );
    assert_eq!((&*outcome.out, &*outcome.err), ("X = ann.\n", ""));
    let outcome = among(
        &[STAFF],
        "run - staff.csv -q p(X)",
        "p(X) :- staff(X). staff(bob).",
    );
    assert!(
        outcome.err.starts_with("warning: the columns of staff.csv"),
        "{outcome:?}"
    );
}

#[test]
fn files_are_named_by_options_and_directives() {
    let files = [
        STAFF,
        ("more.txt", b"team,age,name\nops,41,bob\n"),
        ("none.csv", b"a,b\n"),
    ];
    let outcome = among(
        &files,
        "run - staff.csv --facts staff=more.txt --facts other=staff.csv --columns staff=name -q staff(X),other(_,_,_)",
        ":- ensure_loaded('staff.csv').",
    );
    assert_eq!((&*outcome.out, &*outcome.err), ("X = ann.\nX = bob.\n", ""));
    let outcome = among(&files, "check staff.csv --facts staff=more.txt", "");
    assert!(
        outcome.err.contains("name their columns differently"),
        "{outcome:?}"
    );
    let outcome = among(
        &files,
        "run --facts t=- none.csv -q t(X),\\+none(X,_)",
        "a\nx\n",
    );
    assert_eq!((&*outcome.out, &*outcome.err), ("X = x.\n", ""));
    for (arguments, message) in [
        ("check staff.csv --columns staf=name", "no data file holds"),
        ("check --facts =staff.csv", "name of the predicate"),
        ("check --facts is=none.csv", "cannot define `is/2`"),
        ("check --facts t=- -", "only once"),
        ("check book.xlsx", "save the sheet as CSV"),
    ] {
        let outcome = among(&files, arguments, "");
        assert!(
            outcome.status == 2 && outcome.err.contains(message),
            "{outcome:?}"
        );
    }
}

#[test]
fn the_top_level_loads_data_and_proofs_cite_its_rows() {
    let input = ":load staff.csv\nstaff(N, T, A).\n:why\n:load --facts who=staff.csv --columns 'who=name'\n:reload\nwho(N).\n";
    let outcome = among(&[STAFF], "repl", input);
    for part in ["N = ann, T = sales, A = 34.", "staff.csv:2", "\nN = ann.\n"] {
        assert!(outcome.out.contains(part), "{part}: {outcome:?}");
    }
}

const MARKUP: &str = "fixtures/data/markup.csv";

#[test]
fn a_cell_stays_data_in_the_dual_and_in_html() {
    let direct = intneg(&["run", MARKUP, "-q", "markup(X), atom(X)"], "").out;
    assert_eq!(direct.lines().count(), 15);
    let dual = intneg(&["transform", MARKUP], "").out;
    assert_eq!(run(&dual, "markup(X), atom(X)", &[]).out, direct);
    let page = intneg(&["run", MARKUP, "-q", "markup(X)", "--explain=html"], "").out;
    assert!(page.contains("&lt;script&gt;alert") && !page.contains("<script>alert"));
    let impure = intneg(&["transform", "-", MARKUP], "markup(X) :- write(X).");
    assert!(
        impure.status == 2 && impure.err.contains("a data file cannot add to it"),
        "{impure:?}"
    );
}

#[test]
fn a_cell_stays_data_in_swi_prolog() {
    if !has_swipl() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dual.pl");
    let program = Program::load([MARKUP]).unwrap();
    fs::write(&path, program.print(Form::Swi).unwrap()).unwrap();
    let mut swipl = std::process::Command::new("swipl");
    swipl
        .args([
            "-g",
            "forall(markup(X), (atom(X), write(X), write('|')))",
            "-t",
            "halt",
        ])
        .arg(path);
    let outcome = finish(swipl, "");
    let mut printed = Vec::from_iter(outcome.out.split_terminator('|').map(Value::from));
    let mut cells = column(&program, "markup(X)");
    printed.sort_by_key(Value::to_string);
    cells.sort_by_key(Value::to_string);
    assert_eq!((printed, &*outcome.err), (cells, ""));
}

fn column(program: &Program, goal: &str) -> Vec<Value> {
    let answers = program.query(goal, Limits::default()).unwrap();
    answers
        .map(|it| it.unwrap().value("X").unwrap().clone())
        .collect()
}

#[test]
fn csv_has_truth_and_where_if_an_answer_could_need_them() {
    let program = r#"age(ann, 34). age(bob, 9). adult(A) :- A >= 18. same(X, X).
        win(X) :- move(X, Y), not win(Y). move(a, a). move(b, c).
        cell('=1+1'). cell(' @x'). cell(-1). cell(-(a)). cell(""). cell('a"b'). cell([a, 'B'])."#;
    for (goal, expected) in [
        ("age(P, _A), not adult(_A)", "P\nbob\n"),
        ("age(P, A), adult(A)", "P,A\nann,34\n"),
        (
            "member(X, [a, b]), aggregate_all(count, move(X, _), N)",
            "X,N\na,1\nb,1\n",
        ),
        ("age(P, 0)", "P\n"),
        ("age(ann, 34)", "truth,where\ntrue,\n"),
        ("adult(A)", "A,truth,where\n,true,A >= 18\n"),
        (
            "not age(P, _)",
            "P,truth,where\n,true,\"P \\= ann, P \\= bob\"\n",
        ),
        (
            "same(X, f(Y)), same(Z, Z)",
            "X,Y,Z,truth,where\n,,,true,\"X = f(Y), Z = _\"\n",
        ),
        ("win(X)", "X,truth,where\nb,true,\na,undefined,\n"),
        (
            "cell(X)",
            "X\n'=1+1\n' @x\n-1\n'-a\n\"\"\n\"a\"\"b\"\n\"[a, 'B']\"\n",
        ),
    ] {
        assert_eq!(
            run(program, goal, &["--format", "csv"]).out,
            expected,
            "{goal}"
        );
    }
    let abduced = run(":- abducible a/0. p(x) :- a.", "p(X)", &["--format", "csv"]);
    assert_eq!(abduced.out, "X,truth,where\nx,true,assuming([a])\n");
    assert_eq!(
        intneg(&["run", "--format", "csv"], "?- true. ?- true.").status,
        2
    );
}

/// The `csv` crate writes the tables, so it stands for the programs that export them.
#[test]
fn random_tables_are_read_as_they_were_written() {
    for seed in seeds(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let separator = rng.choice(*b",;\t|").unwrap();
        let mut writer = csv::WriterBuilder::new()
            .delimiter(separator)
            .from_writer(Vec::new());
        writer.write_record(["first", "second"]).unwrap();
        let mut expected = Vec::new();
        for row in 0..rng.usize(1..6) {
            let inside: String = (0..rng.usize(..6))
                .map(|_| {
                    rng.choice([',', ';', '\t', '|', '"', '\n', ' ', 'é'])
                        .unwrap()
                })
                .collect();
            let cell = format!("a{inside}{row}");
            writer.write_record([&cell, &cell]).unwrap();
            expected.push(Value::from(&*cell));
        }
        let bytes = writer.into_inner().unwrap();
        let table = Table::bytes("t", bytes.clone()).column_type("second", ColumnType::Text);
        let program = Program::parse_with("", [table]).unwrap_or_else(|it| panic!("{seed}: {it}"));
        assert_eq!(column(&program, "t(X, X)"), expected, "{seed}");
    }
}

#[test]
fn damaged_files_load_or_give_an_error_that_can_be_shown() {
    let samples: [&[u8]; 3] = [
        include_bytes!("../../fixtures/data/spreadsheet.csv"),
        "sep=|\né|b\n1,5|\"3 May 2024 9:30\"\n(１)|1.0e3\n".as_bytes(),
        "{\"é\": [1, \"\\u00e9\"], \"b\": 1.5}\n{\"b\": \"1,5\", \"é\": null}\n".as_bytes(),
    ];
    for seed in seeds(3000) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut bytes = rng.choice(samples).unwrap().to_vec();
        for _ in 0..rng.usize(1..6) {
            let at = rng.usize(..bytes.len());
            let end = bytes.len().min(at + rng.usize(..9));
            bytes.splice(at..end, rng.choice(*b"\",;\n\t []{}:\\-.0e\xE9"));
        }
        let table = match seed % 4 {
            0 => Table::bytes("t", bytes).no_header(),
            1 => Table::bytes("t", bytes)
                .header(rng.usize(1..9))
                .skip_footer(rng.usize(..3)),
            _ => Table::bytes("t", bytes),
        };
        let reports = match Program::parse_with("", [table]) {
            Ok(program) => program.warnings().collect(),
            Err(Error::Input(reports)) => reports,
            Err(other) => panic!("{seed}: {other}"),
        };
        assert!(
            reports.iter().all(|it| it.to_string().contains("<t>")),
            "{seed}: {reports:?}"
        );
    }
}

#[test]
fn many_decimals_are_the_floats_that_a_program_has() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut csv, mut facts) = (String::from("key,value\n"), String::new());
    for row in 0..5000 {
        let (whole, places) = (rng.i32(-9_999_999..9_999_999), rng.usize(1..=8));
        let fraction: String = (0..places).map(|_| rng.digit(10)).collect();
        csv += &format!("k{row},{whole}.{fraction}\n");
        facts += &format!("p(k{row}, {whole}.{fraction}).\n");
    }
    let program = Program::parse_with(&facts, [Table::bytes("t", csv)]).unwrap();
    assert_eq!(column(&program, "t(X, V), p(X, V)").len(), 5000);
}
