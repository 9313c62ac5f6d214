//! Options, exit statuses and files.

use std::fs;

use crate::command::{command, finish, intneg, run};

pub const EVEN: &str = "examples/even.pl";
pub const GAME: &str = "examples/game.pl";

#[test]
fn the_exit_status_tells_true_from_false_from_error() {
    let program = "t. -n. u :- not u. e(X) :- X is 1 / 0.";
    for (goal, status, out) in [
        ("t.", 0, "true.\n"),
        ("-n", 0, "true.\n"),
        ("not t", 1, "false.\n"),
        ("u", 1, "undefined.\n"),
        ("e(X)", 2, ""),
        ("t(", 2, ""),
        ("t. t.", 2, ""),
        ("t :- u", 2, ""),
        ("", 2, ""),
    ] {
        let outcome = run(program, goal, &[]);
        assert_eq!((outcome.status, &*outcome.out), (status, out), "{goal}");
        assert_eq!(outcome.err.starts_with("error"), status == 2, "{goal}");
    }
}

#[test]
fn bad_usage_names_its_cause() {
    for (args, cause) in [
        (&["run", EVEN][..], "there is no query"),
        (&["run", "missing.pl", "-q", "p"], "cannot read missing.pl"),
        (&["run", EVEN, "--timeout", "soon"], "number of seconds"),
        (&["run", EVEN, "--max-memory", "2X"], "such as 512M"),
        (&["run", EVEN, "-n", "0"], "at least 1"),
        (&["repl", "-"], "must be in a file"),
        (&["transform", EVEN, "-o", "no/such.pl"], "cannot write"),
    ] {
        let outcome = intneg(args, "");
        assert!(
            outcome.status == 2 && outcome.err.contains(cause),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_summary_says_whether_n_stopped_the_search() {
    let summary = |most| intneg(&["run", GAME, "-q", "win(X)", "--count", "-n", most], "").out;
    assert!(summary("2").starts_with(r#"{"status":"more","#));
    let complete = "{\"status\":\"complete\",\"true\":1,\"undefined\":2}\n";
    assert_eq!(summary("4"), complete);
}

#[test]
fn the_queries_of_a_file_are_answered_in_turn() {
    assert_eq!(intneg(&["run"], "p(a). ?- p(X).").out, "X = a.\n");
    let outcome = intneg(&["run", "-"], "p. ?- _ is foo. ?- p.");
    assert_eq!(outcome.out, "?- _ is foo.\n\n?- p.\ntrue.\n");
    assert_eq!(outcome.status, 2);
    let counts = intneg(&["run", GAME, "--count"], "").out;
    assert!(counts.ends_with("\"true\":0,\"undefined\":0,\"query\":\"win(d)\"}\n"));
}

#[test]
fn warnings_can_be_denied() {
    let allowed = run("p(Single).", "p(a)", &[]);
    assert!(allowed.status == 0 && allowed.err.starts_with("warning"));
    let denied = run("p(Single).", "p(a)", &["--deny-warnings"]);
    assert!(denied.status == 2 && denied.err.starts_with("error") && denied.out.is_empty());
}

#[test]
fn a_flood_of_errors_is_counted() {
    let outcome = intneg(&["transform"], &"p(a b).\n".repeat(500));
    assert_eq!(outcome.err.matches("error:").count(), 50);
    assert!(outcome.err.ends_with("50 of 500 errors are shown\n"));
}

#[test]
fn colour_follows_the_environment() {
    let is_coloured = |variables: &[&str]| {
        let mut command = command(&["transform"]);
        command.envs(variables.iter().map(|name| (name, "1")));
        finish(command, "p(").err.contains('\x1b')
    };
    assert!(!is_coloured(&[]) && is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = run("p.", "p", &["--stats"]);
    assert_eq!(outcome.out, "true.\n");
    assert!(outcome.err.contains("tables") && outcome.err.contains("peak memory"));
}

#[test]
fn an_output_file_is_replaced_only_by_a_whole_dual() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dual.pl");
    let args = ["transform", "-o", path.to_str().unwrap()];
    fs::write(&path, "old").unwrap();
    assert_eq!(intneg(&args, "p(").status, 2);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(intneg(&args, "p(a).").status, 0);
    let dual = intneg(&["transform"], "p(a).").out;
    assert_eq!(fs::read_to_string(&path).unwrap(), dual);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn an_output_link_is_followed() {
    let folder = tempfile::tempdir().unwrap();
    let transform = |name: &str, target: &str| {
        let link = folder.path().join(name);
        std::os::unix::fs::symlink(target, &link).unwrap();
        let status = intneg(&["transform", "-o", link.to_str().unwrap()], "p.").status;
        assert!(link.is_symlink());
        status
    };
    assert_eq!(transform("link.pl", "new.pl"), 0);
    assert!(folder.path().join("new.pl").is_file());
    assert_eq!(transform("loop.pl", "loop.pl"), 2);
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("main.pl"), ":- include(part).").unwrap();
    fs::write(path("part.pl"), "p.").unwrap();
    fs::hard_link(path("main.pl"), path("link.pl")).unwrap();
    for (input, output) in [
        ("main.pl", "./main.pl"),
        ("main.pl", "part.pl"),
        ("main.pl", "link.pl"),
        ("-", "part.pl"),
    ] {
        let mut command = command(&["transform", input, "-o", output]);
        command.stdin(fs::File::open(path("part.pl")).unwrap());
        let outcome = command.current_dir(folder.path()).output().unwrap();
        assert!(outcome.stderr.starts_with(b"error: refusing"), "{output}");
    }
    assert_eq!(fs::read_to_string(path("part.pl")).unwrap(), "p.");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            intneg(&["completions", shell], "")
                .out
                .contains("max-memory")
        );
    }
}
