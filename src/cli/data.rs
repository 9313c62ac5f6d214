//! The options that name data files, and say how they are laid out.

use clap::Args;

#[derive(Args, Clone, Default)]
pub struct DataOptions {}
