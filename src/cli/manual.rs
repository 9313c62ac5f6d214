//! Keeps the pages in `man/` equal to what the command line's definition gives.
//!
//! After changing an option, run `UPDATE_MAN=1 cargo test --lib manual`.

use std::fs;
use std::path::Path;

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Cli;

fn page(command: &Command) -> (String, String) {
    let man = Man::new(command.clone().after_help(None)).source("intneg");
    let mut page = Vec::new();
    man.render(&mut page).unwrap();
    // The closing paragraphs of `--help` become sections, with their lines kept apart.
    let mut sections = Roff::new();
    let closing = command.get_after_help().map(ToString::to_string);
    for paragraph in closing.iter().flat_map(|text| text.split("\n\n")) {
        let (title, lines) = paragraph.split_once(":\n").unwrap();
        sections.control("SH", [title.to_uppercase().as_str()]);
        sections.control("nf", []);
        for line in lines.lines() {
            sections.text([roman(line.trim_start())]);
        }
        sections.control("fi", []);
    }
    let text = String::from_utf8(page).unwrap() + &sections.to_roff();
    (man.get_filename(), text)
}

#[test]
fn the_pages_are_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("man");
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let commands = std::iter::once(&root).chain(root.get_subcommands());
    let pages: Vec<_> = commands.map(page).collect();
    for (name, text) in &pages {
        if std::env::var_os("UPDATE_MAN").is_some() {
            fs::write(folder.join(name), text).unwrap();
        }
        let saved = fs::read_to_string(folder.join(name)).unwrap_or_default();
        assert!(saved == *text, "man/{name} is stale: set UPDATE_MAN=1");
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), pages.len());
}
