//! `:add` and `:remove`, which change the facts.

use anyhow::{Result, bail};

use super::Session;
use crate::cli::console;
use crate::cli::input::fail;
use crate::database::Value;
use crate::engine::Update;
use crate::term::Var;

impl Session {
    pub(super) fn update(&mut self, update: Update, text: &str) -> Result<()> {
        if text.is_empty() {
            bail!("which fact? Write it after the command, as in `:add p(a)`");
        }
        let loaded = &mut self.database.loaded;
        let parsed = loaded.read(text).map_err(|it| fail(&it, &loaded.sources))?;
        let name = |var: Var| loaded.store.name(parsed.names[var.index()]).to_owned();
        let fact = Value::of(&loaded.store, parsed.root.term, &name);
        self.last = None;
        self.database.tidy(None);
        if self.apply(update, fact)? {
            self.offer_names();
            return Ok(());
        }
        console::lock().print(match update {
            Update::Add => "% the program has that fact already\n",
            Update::Remove => "% the program has no such fact\n",
        });
        Ok(())
    }

    /// Says whether the facts have changed.
    pub(super) fn apply(&mut self, update: Update, fact: Value) -> Result<bool> {
        let outcome = self.database.update(update, &fact);
        let has_changed = outcome.map_err(|it| fail(&it, &self.database.loaded.sources))?;
        self.updates.insert(fact.to_string(), (update, fact));
        Ok(has_changed)
    }
}
