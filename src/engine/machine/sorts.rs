//! Noticing the arguments for which a built-in is false where Prolog would raise an error.

use super::state::{Place, Run};
use crate::builtin::Builtin;
use crate::term::Value;

impl Run<'_, '_> {
    /// An argument that is written in the goal has had its warning when the rule was read.
    pub(super) fn note_wrong_sort(&mut self, builtin: Builtin) {
        let Place { pc, base, .. } = self.machine.place;
        let args = self.code.args(self.code.step(pc).args());
        for (&arg, sort) in args.iter().zip(builtin.sorts) {
            let value = self.solver.bindings.resolve(Value::new(arg, base)).term;
            if value != arg
                && value.as_small_int().is_none_or(i64::is_negative)
                && let Some(wanted) = sort.lacked_by(self.solver.store.view(value))
            {
                self.forest.wrong_sorts.insert(pc, (builtin, wanted));
            }
        }
    }
}
