//! The integration tests, in one binary to save link time.
#![allow(dead_code)]

mod command;
