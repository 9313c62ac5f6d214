//! The integration tests, in one binary to save link time.
#![allow(dead_code)]

mod answers;
mod check;
mod command;
mod command_line;
mod language;
mod library;
mod like_swi;
mod limits;
mod saved_files;
mod top_level;
