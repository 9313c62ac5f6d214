//! The integration tests, in one binary to save link time.

mod abduction;
mod abduction_agreement;
mod advice;
mod agreement;
mod answers;
mod check;
mod command;
mod command_line;
mod dual_files;
mod endless;
mod explanations;
mod fixtures;
mod ground_model;
mod instances;
mod joins;
mod language;
mod library;
mod like_swi;
mod limits;
mod manual;
mod random_programs;
mod revision;
mod saved_files;
mod swi_target;
mod top_level;
mod transform;
