//! The integration tests, in one binary to save link time.
#![allow(dead_code)]

mod answers;
mod command;
mod command_line;
mod library;
mod limits;
mod top_level;
