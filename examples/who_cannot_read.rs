//! Embeds intneg to ask an access policy who cannot read a document.
//!
//! Run it with `cargo run --example who_cannot_read`.

use std::time::Duration;

use intneg::{Error, Form, Limits, Program};

const POLICY: &str = "
    can_read(User, Document) :- shared(Document, Team), in_team(User, Team), not suspended(User).

    shared(budget, finance).
    in_team(ada, finance).
    in_team(ben, finance).
    suspended(ben).
";

fn main() -> Result<(), Error> {
    let program = Program::parse(POLICY)?;
    println!("{}", program.print(Form::Dual)?);

    let limits = Limits::default().time(Duration::from_secs(5));
    for answer in program.query("not can_read(User, budget)", limits)? {
        println!("cannot read the budget: {}", answer?);
    }
    Ok(())
}
