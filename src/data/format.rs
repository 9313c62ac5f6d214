//! Telling the kinds of data file apart.

use std::path::Path;

use serde::de::IgnoredAny;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// Delimited text, with commas unless it shows otherwise.
    Csv,
    /// Delimited text, with tabs unless it shows otherwise.
    Tsv,
    JsonLines,
}

impl Format {
    /// The format that the extension stands for, if the file is no program.
    pub fn of_path(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "csv" => Some(Format::Csv),
            "tsv" => Some(Format::Tsv),
            "jsonl" | "ndjson" | "json" => Some(Format::JsonLines),
            _ => None,
        }
    }

    /// The format of data whose name says nothing.
    pub fn of_text(text: &str) -> Format {
        let first = text.trim_start().lines().next().unwrap_or_default();
        let (opening, rest) = first.split_at_checked(1).unwrap_or_default();
        let is_json = match (opening, rest.trim_start().chars().next()) {
            ("{", None | Some('"')) | ("[", None | Some('"' | '{' | '[')) => true,
            ("[", _) => serde_json::from_str::<IgnoredAny>(first).is_ok(),
            _ => false,
        };
        if is_json {
            Format::JsonLines
        } else {
            Format::Csv
        }
    }
}
